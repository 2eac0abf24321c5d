cmake_minimum_required(VERSION 3.25)
project(flowslam VERSION 1.2.0 LANGUAGES C CXX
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
add_link_options(LINKER:--as-needed -pthread)  # Before glibc 2.34, threads are a library.
# Most of a file's compile time goes on templates that the next file needs too, so files are
# compiled together in a few large units. GCC is quicker on those if it seldom collects its garbage.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)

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

# One of the installed libraries.
function(flowslam_add_library name)
  add_library(flowslam_${name} SHARED ${ARGN})
  add_library(flowslam::${name} ALIAS flowslam_${name})
  set_target_properties(flowslam_${name} PROPERTIES EXPORT_NAME ${name} SOVERSION ${abi_version})
  target_link_options(flowslam_${name} PRIVATE LINKER:-Bsymbolic-functions)
  install(TARGETS flowslam_${name} EXPORT flowslam-targets LIBRARY DESTINATION lib)
endfunction()

# Makes the headers in include/ of the current folder a public part of that library.
function(flowslam_publish_headers name)
  target_include_directories(flowslam_${name} PUBLIC
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:include>")
  install(DIRECTORY include/ DESTINATION include)
endfunction()

# For code that takes next to none of a run's time, a quick build is worth more than quick code.
set(light_optimisation $<$<NOT:$<CONFIG:Debug>>:-O1>)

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
