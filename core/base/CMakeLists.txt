# Loading plugins, reading configs, and writing files.
flowslam_add_layer(base OVER flowslam::interfaces IN pipeline LIGHT
  USES Boost::filesystem yaml-cpp ${CMAKE_DL_LIBS})
target_compile_definitions(flowslam_layer_base PRIVATE FLOWSLAM_VERSION="${PROJECT_VERSION}")
