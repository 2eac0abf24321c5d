cmake_minimum_required(VERSION 3.25)
project(fetch LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(flowslam GIT_REPOSITORY "${FLOWSLAM_URL}" GIT_TAG main)
FetchContent_MakeAvailable(flowslam)

add_executable(embed ../embed/embed.cpp)
target_link_libraries(embed PRIVATE flowslam::core)
flowslam_add_plugin(minimal ../../fixtures/minimal_solver.cpp)
