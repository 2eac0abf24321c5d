file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
flowslam_add_library(core ${sources})
target_link_libraries(flowslam_core
  PUBLIC flowslam::interfaces
  PRIVATE Boost::filesystem fmt::fmt nlohmann_json::nlohmann_json TBB::tbb yaml-cpp
          opencv_calib3d opencv_videoio ${CMAKE_DL_LIBS})
target_compile_definitions(flowslam_core PRIVATE FLOWSLAM_VERSION="${PROJECT_VERSION}")
target_include_directories(flowslam_core PRIVATE "${PROJECT_SOURCE_DIR}")

# Each folder compiles as one unit.
set_target_properties(flowslam_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
endforeach()

# The headers outside include/ serve the command and the tests, and may change in any release.
add_library(flowslam_internals INTERFACE)
target_include_directories(flowslam_internals INTERFACE "${PROJECT_SOURCE_DIR}")
target_link_libraries(flowslam_internals INTERFACE
  flowslam::core fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
