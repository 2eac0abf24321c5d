cmake_minimum_required(VERSION 3.25)
project(from-toolkit LANGUAGES CXX)

find_package(flowslam 1.1 REQUIRED)
flowslam_add_plugin(from-toolkit plugin.cpp)
target_link_libraries(from-toolkit PRIVATE flowslam::toolkit)
