cmake_minimum_required(VERSION 3.25)
project(my-solver LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(flowslam 1 REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS calib3d video)

flowslam_add_plugin(my-solver plugin.cpp)
target_link_libraries(my-solver PRIVATE flowslam::toolkit opencv_calib3d opencv_video)

enable_testing()
add_test(NAME conformance COMMAND flowslam::flowslam plugins check $<TARGET_FILE:my-solver>)
