# The folders that loop over no pixel and no match are a unit of their own, and are optimised less.
set(light_folders "/(config|conformance|evaluation|formats|loading|output|run|study)/[^/]*$")
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
set(light_sources ${sources})
list(FILTER sources EXCLUDE REGEX "${light_folders}")
list(FILTER light_sources INCLUDE REGEX "${light_folders}")

add_library(core_light OBJECT ${light_sources})
target_compile_options(core_light PRIVATE ${light_optimisation})
flowslam_add_library(core ${sources} $<TARGET_OBJECTS:core_light>)
foreach(target flowslam_core core_light)
  target_link_libraries(${target}
    PUBLIC flowslam::interfaces
    PRIVATE Boost::filesystem fmt::fmt nlohmann_json::nlohmann_json SQLite::SQLite3 TBB::tbb yaml-cpp
            opencv_calib3d opencv_video opencv_videoio PkgConfig::deflate PkgConfig::exif
            PkgConfig::ffmpeg ${CMAKE_DL_LIBS})
  target_compile_definitions(${target} PRIVATE FLOWSLAM_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}" include)
endforeach()

# The report's script is compiled in.
file(READ output/viewer.js viewer_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS output/viewer.js)
configure_file(output/viewer_script.h.in generated/viewer_script.h @ONLY)
target_include_directories(core_light SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")

# The headers outside include/ serve the command and the tests, and may change in any release.
add_library(flowslam_internals INTERFACE)
target_include_directories(flowslam_internals INTERFACE "${PROJECT_SOURCE_DIR}")
target_link_libraries(flowslam_internals INTERFACE
  flowslam::core fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
