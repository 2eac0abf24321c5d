find_package(doctest REQUIRED)

add_subdirectory(fixtures)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC flowslam_internals dcflow_kernels overhead_kernels
  flowslam::toolkit opencv_videoio PkgConfig::exif)
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
add_dependencies(test_support flowslam)

# A plugin exports nothing but its factory, so the parts that are tested alone are built again.
set(bundle_adjustment "${PROJECT_SOURCE_DIR}/plugins/bundle-adjustment")
add_library(bundle_cost STATIC
  "${bundle_adjustment}/bundle_cost.cpp" "${bundle_adjustment}/depth_elimination.cpp")
target_link_libraries(bundle_cost PUBLIC flowslam::toolkit Ceres::ceres)
target_compile_options(bundle_cost PRIVATE -O1)

file(GLOB sources CONFIGURE_DEPENDS main.cpp apps/*.cpp core/*.cpp interfaces/*.cpp plugins/*.cpp
  real_data/*.cpp)
add_executable(flowslam-tests ${sources})
target_link_libraries(flowslam-tests PRIVATE test_support bundle_cost doctest::doctest
  PkgConfig::deflate PkgConfig::ffmpeg)
target_compile_definitions(flowslam-tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  FLOWSLAM_FIXTURES="${CMAKE_CURRENT_BINARY_DIR}/fixtures" FLOWSLAM_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_options(flowslam-tests PRIVATE -O1)
set_target_properties(flowslam-tests PROPERTIES UNITY_BUILD_BATCH_SIZE 10)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(flowslam-tests fixtures)

# A suite is a folder.
set(FLOWSLAM_SUITE_TIMEOUT_S 2700 CACHE STRING "How long one suite of the tests may take")
set(suites interfaces core plugins apps real_data)
foreach(suite IN LISTS suites)
  add_test(NAME ${suite} COMMAND flowslam-tests "--source-file=*/tests/${suite}/*")
  set_tests_properties(${suite} PROPERTIES
    FAIL_REGULAR_EXPRESSION "test cases: +0 " TIMEOUT ${FLOWSLAM_SUITE_TIMEOUT_S})
endforeach()
set_tests_properties(real_data PROPERTIES
  SKIP_REGULAR_EXPRESSION "test cases: +0 ")
foreach(target interfaces toolkit layer_base layer_stages layer_estimator layer_files layer_run
    layer_tools command)
  file(GENERATE OUTPUT include_paths/flowslam_${target}
    CONTENT "$<JOIN:$<TARGET_PROPERTY:flowslam_${target},INCLUDE_DIRECTORIES>,:>")
endforeach()
add_test(NAME layers COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/layers.sh" "${CMAKE_CXX_COMPILER}"
  "${CMAKE_CURRENT_BINARY_DIR}")
add_test(NAME python COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/python/check.sh" "${PROJECT_BINARY_DIR}")
set_tests_properties(python PROPERTIES TIMEOUT 2700)

file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
add_executable(flowslam-benchmark ${sources})
target_link_libraries(flowslam-benchmark PRIVATE test_support opencv_video)
target_compile_options(flowslam-benchmark PRIVATE -O1)
