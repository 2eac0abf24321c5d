# flowslam::pipeline is the estimator alone. flowslam::core adds all that the command needs.
flowslam_add_library(pipeline)
flowslam_add_library(core)
target_link_libraries(flowslam_pipeline PUBLIC flowslam::interfaces)
target_link_libraries(flowslam_core PUBLIC flowslam::pipeline)

# flowslam_add_layer(NAME OVER TARGET IN LIBRARY [LIGHT] [USES LIBRARY...])
#
# Compiles the folders of the current one into flowslam_layer_NAME, a part of the installed LIBRARY.
# Only its own headers and those of the layers below are on its include path. A LIGHT layer takes
# next to none of a run's time, and is optimised less.
function(flowslam_add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer LIGHT "OVER;IN" USES)
  set(target flowslam_layer_${name})
  file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
  add_library(${target} OBJECT ${sources})
  target_include_directories(${target} PUBLIC . include)
  target_link_libraries(${target} PUBLIC ${layer_OVER} PRIVATE fmt::fmt ${layer_USES})
  if(layer_LIGHT)
    target_compile_options(${target} PRIVATE ${light_optimisation})
  endif()
  target_link_libraries(flowslam_${layer_IN} PRIVATE ${target})
  flowslam_publish_headers(${layer_IN})
endfunction()

# Optimises these files of a LIGHT layer in full, since they loop over pixels.
function(flowslam_optimise_fully)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
endfunction()

foreach(layer base stages estimator files run tools)
  add_subdirectory(${layer})
endforeach()

# The headers outside the layers' include/ serve the tests, and may change in any release.
add_library(flowslam_internals INTERFACE)
target_include_directories(flowslam_internals INTERFACE
  $<TARGET_PROPERTY:flowslam_layer_tools,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(flowslam_internals INTERFACE
  flowslam::core fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
