# A static library that is linked into plugins, and is no part of the SDK.
function(flowslam_add_helper name)
  add_library(${name} STATIC ${ARGN})
  set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET hidden)
endfunction()

# A helper of vector kernels, each of which Highway includes again for every instruction set. They
# keep vectors in structs and arrays, which SVE forbids, so on ARM they use NEON.
function(flowslam_add_kernels name)
  flowslam_add_helper(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(${name} PUBLIC hwy::hwy)
  target_compile_definitions(${name} PUBLIC
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endfunction()

# A small plugin would spend most of its compile time on reading these headers.
flowslam_add_helper(plugin_headers "${CMAKE_CURRENT_BINARY_DIR}/empty.cpp")
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
target_link_libraries(plugin_headers PRIVATE flowslam::interfaces)
target_precompile_headers(plugin_headers PRIVATE <flowslam/dense_matches.h>
  <flowslam/scale_estimator.h> <opencv2/imgproc.hpp> <random>)

# flowslam_ship_plugin(NAME LIBRARY...) builds the sources of the current folder as a third party
# would, and installs the result.
function(flowslam_ship_plugin name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  flowslam_add_plugin(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_precompile_headers(${name} REUSE_FROM plugin_headers)
  set_target_properties(${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/flowslam"
    INSTALL_RPATH "$ORIGIN/..")
  add_dependencies(flowslam_pipeline ${name})
  install(TARGETS ${name} LIBRARY DESTINATION lib/flowslam)
endfunction()

# The toolkit takes longest to compile, so it starts first.
add_subdirectory(lib)
file(GLOB projects CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER projects EXCLUDE REGEX "/lib/CMakeLists.txt$")
foreach(project IN LISTS projects)
  cmake_path(GET project PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
