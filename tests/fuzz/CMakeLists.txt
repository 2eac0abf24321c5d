# The parsers are compiled into the target, so that only they carry the fuzzer's instrumentation.
set(patterns
  core/base/config/layers core/base/config/settings core/base/earth/*
  core/base/loading/elf_section
  core/base/loading/installation core/base/text/suggestion core/base/text/url core/base/yaml/*
  core/files/calibrations/* core/files/datasets/* core/files/images/bit_depth
  core/files/images/exif core/files/images/heif core/files/images/image_file
  core/files/images/plain_png core/files/lenses/calibration* core/files/lenses/projection
  core/files/rigs/* core/files/scores/association core/files/scores/axes
  core/files/scores/trajectory_score core/files/sensor_logs/gp* core/files/sensor_logs/imu_*
  core/files/times/* core/files/trajectories/*
  interfaces/readers/* interfaces/src/geometry interfaces/src/grid interfaces/src/linear_algebra
  interfaces/src/statistics interfaces/src/depth_map interfaces/src/packed_view
  core/base/disk/output_file core/estimator/model/depth_view core/estimator/saved_map/*
  plugins/external/odometer_table plugins/lib/loop_closing/cbor_check
  plugins/lib/loop_closing/memory_format plugins/lib/loop_closing/place_memory)
list(TRANSFORM patterns REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/\\1.cpp")
file(GLOB sources CONFIGURE_DEPENDS ${patterns})
add_executable(flowslam-fuzzer parsers_fuzzer.cpp map_fuzzing.cpp ${sources})
target_include_directories(flowslam-fuzzer PRIVATE
  $<TARGET_PROPERTY:flowslam_layer_files,INTERFACE_INCLUDE_DIRECTORIES> "${PROJECT_SOURCE_DIR}")
target_compile_definitions(flowslam-fuzzer PRIVATE FLOWSLAM_VERSION="fuzz" _GLIBCXX_ASSERTIONS)
target_link_libraries(flowslam-fuzzer PRIVATE Boost::filesystem Eigen3::Eigen fmt::fmt
  nlohmann_json::nlohmann_json opencv_calib3d opencv_imgcodecs opencv_videoio PkgConfig::deflate
  PkgConfig::exif PkgConfig::geographiclib PkgConfig::heif flowslam_sqlite flowslam_yaml)
set(flags -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(flowslam-fuzzer PRIVATE -O1 -gline-tables-only ${flags})
target_link_options(flowslam-fuzzer PRIVATE ${flags})
set_target_properties(flowslam-fuzzer PROPERTIES UNITY_BUILD_BATCH_SIZE 22)
