# The command is a library, so that the Python package can run it too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
flowslam_add_library(command ${sources})
flowslam_publish_headers(command)
target_link_libraries(flowslam_command
  PUBLIC flowslam::core
  PRIVATE Boost::program_options fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
target_compile_options(flowslam_command PRIVATE ${light_optimisation})

add_executable(flowslam main.cpp)
target_compile_options(flowslam PRIVATE ${light_optimisation})
target_link_libraries(flowslam PRIVATE flowslam::command)
install(TARGETS flowslam EXPORT flowslam-targets RUNTIME DESTINATION bin)

file(GLOB templates CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" templates/*.*)
foreach(template IN LISTS templates)
  configure_file(${template} "${PROJECT_BINARY_DIR}/share/flowslam/${template}" COPYONLY)
endforeach()
install(DIRECTORY templates DESTINATION share/flowslam)
