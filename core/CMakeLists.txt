file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
flowslam_add_library(core ${sources})
target_link_libraries(flowslam_core
  PUBLIC flowslam::interfaces
  PRIVATE Boost::filesystem fmt::fmt nlohmann_json::nlohmann_json SQLite::SQLite3 TBB::tbb
          yaml-cpp          opencv_calib3d opencv_video opencv_videoio PkgConfig::exif PkgConfig::ffmpeg ${CMAKE_DL_LIBS})
target_compile_definitions(flowslam_core PRIVATE FLOWSLAM_VERSION="${PROJECT_VERSION}")
target_include_directories(flowslam_core PRIVATE "${PROJECT_SOURCE_DIR}")

# The report's script is compiled in.
file(READ output/viewer.js viewer_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS output/viewer.js)
configure_file(output/viewer_script.h.in generated/viewer_script.h @ONLY)
set_source_files_properties(output/viewer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  INCLUDE_DIRECTORIES "${CMAKE_CURRENT_BINARY_DIR}/generated")

# The headers outside include/ serve the command and the tests, and may change in any release.
add_library(flowslam_internals INTERFACE)
target_include_directories(flowslam_internals INTERFACE "${PROJECT_SOURCE_DIR}")
target_link_libraries(flowslam_internals INTERFACE
  flowslam::core fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
