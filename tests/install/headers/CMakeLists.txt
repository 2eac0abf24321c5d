# Compiles SOURCE with all that an installed flowslam gives.
cmake_minimum_required(VERSION 3.25)
project(headers LANGUAGES C CXX)

find_package(flowslam 1 REQUIRED)
find_package(Ceres REQUIRED)
add_library(headers OBJECT "${SOURCE}")
target_link_libraries(headers PRIVATE flowslam::command flowslam::toolkit Ceres::ceres)
