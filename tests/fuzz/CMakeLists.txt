# The parsers are compiled into the target, so that only they carry the fuzzer's instrumentation.
set(sources
  core/config/layers core/config/parameter_text core/config/yaml_parser core/config/yaml_tree
  core/evaluation/association core/evaluation/axes core/evaluation/trajectory_score
  core/input/bit_depth core/input/calibration core/input/calibration_fit core/input/dataset
  core/input/frame_list core/input/image_file core/input/layouts core/input/rectifier
  core/input/camera_device core/input/plain_png core/input/url
  core/input/timestamp core/loading/elf_section core/loading/installation core/loading/suggestion
  core/output/pose_text interfaces/src/geometry interfaces/src/listing interfaces/src/statistics
  interfaces/src/table interfaces/src/text_encoding interfaces/src/text_table
  interfaces/src/time_column interfaces/src/linear_algebra)
list(TRANSFORM sources REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/\\1.cpp")
file(GLOB formats CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/core/formats/*.cpp")
add_executable(flowslam-fuzzer parsers_fuzzer.cpp ${sources} ${formats})
target_include_directories(flowslam-fuzzer PRIVATE "${PROJECT_SOURCE_DIR}"
  "${PROJECT_SOURCE_DIR}/core/include" "${PROJECT_SOURCE_DIR}/interfaces/include")
target_compile_definitions(flowslam-fuzzer PRIVATE FLOWSLAM_VERSION="fuzz" _GLIBCXX_ASSERTIONS)
target_link_libraries(flowslam-fuzzer PRIVATE Boost::filesystem Eigen3::Eigen fmt::fmt
  nlohmann_json::nlohmann_json opencv_calib3d opencv_imgcodecs opencv_videoio PkgConfig::deflate
  yaml-cpp)
set(flags -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(flowslam-fuzzer PRIVATE -O1 -gline-tables-only ${flags})
target_link_options(flowslam-fuzzer PRIVATE ${flags})
set_target_properties(flowslam-fuzzer PROPERTIES UNITY_BUILD_BATCH_SIZE 22)
