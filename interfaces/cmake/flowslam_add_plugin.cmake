# flowslam_add_plugin(NAME SOURCE...)
#
# Adds a plugin library, NAME.so. It exports its descriptor and factory and hides everything else,
# so that its copies of inline functions never replace those of another library. A symbol that
# it lacks is an error when it is linked.
function(flowslam_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE flowslam::interfaces)
  target_link_options(${name} PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin.map"
    "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:FLOWSLAM_ALLOW_UNDEFINED>>>:LINKER:--no-undefined>")
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON)
endfunction()
