cmake_minimum_required(VERSION 3.25)
project(flowslam VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Plugin-based monocular SLAM from dense optical flow and its uncertainty")

option(FLOWSLAM_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(FLOWSLAM_BUILD_FUZZER "Build the libFuzzer target, which needs clang" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(interfaces/cmake/dependencies.cmake)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-math-errno)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)  # GCC 12 misreads std::string.
add_link_options(LINKER:--as-needed)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)  # Most of a file's compile time is Eigen's and OpenCV's headers.
endif()

# The build tree has the layout of an installed one: the core finds plugins and presets from
# its own location in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
set(CMAKE_INSTALL_RPATH "$ORIGIN/../lib")
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

# The soname follows the ABI, so that an old program is refused and never misreads a struct.
set(abi_header "${PROJECT_SOURCE_DIR}/interfaces/include/flowslam/plugin_abi.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${abi_header}")
file(READ "${abi_header}" abi_text)
string(REGEX MATCH "kAbiVersion = ([0-9]+)" abi_text "${abi_text}")
set(abi_version ${CMAKE_MATCH_1})

# One of the public libraries, with the headers in include/ of the current folder.
function(flowslam_add_library name)
  add_library(flowslam_${name} SHARED ${ARGN})
  add_library(flowslam::${name} ALIAS flowslam_${name})
  set_target_properties(flowslam_${name} PROPERTIES EXPORT_NAME ${name} SOVERSION ${abi_version})
  target_include_directories(flowslam_${name} PUBLIC
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:include>")
  target_link_options(flowslam_${name} PRIVATE LINKER:-Bsymbolic-functions)
  # Each folder compiles as one unit.
  set_target_properties(flowslam_${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
  install(TARGETS flowslam_${name} EXPORT flowslam-targets LIBRARY DESTINATION lib)
  install(DIRECTORY include/ DESTINATION include)
endfunction()

add_subdirectory(interfaces)
add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(apps)
add_subdirectory(configs)
include(interfaces/cmake/package.cmake)
if(FLOWSLAM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(FLOWSLAM_BUILD_FUZZER)
  add_subdirectory(tests/fuzz)
endif()
