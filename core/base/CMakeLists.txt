# Loading plugins, reading configs, writing files, and the shape of the earth.
flowslam_add_layer(base OVER flowslam::interfaces IN pipeline LIGHT
  USES Boost::filesystem PkgConfig::geographiclib flowslam_yaml ${CMAKE_DL_LIBS})
target_compile_definitions(flowslam_layer_base PRIVATE FLOWSLAM_VERSION="${PROJECT_VERSION}")
