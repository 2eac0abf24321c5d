# The parsers are compiled into the target, so that only they carry the fuzzer's instrumentation.
set(sources
  core/config/layers core/config/parameter_text core/config/yaml_parser core/config/yaml_tree
  core/evaluation/trajectory_score core/input/calibration core/input/calibration_fit
  core/input/calibration_rows core/input/calibration_tree core/input/dataset core/input/g2o
  core/input/opencv_xml
  core/input/timestamp core/input/trajectory core/loading/elf_section core/loading/installation
  core/loading/suggestion core/output/pose_text interfaces/src/geometry interfaces/src/listing
  interfaces/src/text_encoding interfaces/src/text_table)
list(TRANSFORM sources REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/\\1.cpp")
add_executable(flowslam-fuzzer parsers_fuzzer.cpp ${sources})
target_include_directories(flowslam-fuzzer PRIVATE "${PROJECT_SOURCE_DIR}"
  "${PROJECT_SOURCE_DIR}/core/include" "${PROJECT_SOURCE_DIR}/interfaces/include")
target_compile_definitions(flowslam-fuzzer PRIVATE FLOWSLAM_VERSION="fuzz" _GLIBCXX_ASSERTIONS)
target_link_libraries(flowslam-fuzzer PRIVATE Boost::filesystem Eigen3::Eigen fmt::fmt
  nlohmann_json::nlohmann_json opencv_core yaml-cpp)
set(flags -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(flowslam-fuzzer PRIVATE -O1 -gline-tables-only ${flags})
target_link_options(flowslam-fuzzer PRIVATE ${flags})
set_target_properties(flowslam-fuzzer PROPERTIES UNITY_BUILD_BATCH_SIZE 11)
