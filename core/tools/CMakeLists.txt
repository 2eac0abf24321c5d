# Studies, the conformance suites and the renderer.
flowslam_add_layer(tools OVER flowslam_layer_run IN core LIGHT
  USES Boost::headers nlohmann_json::nlohmann_json TBB::tbb)
flowslam_optimise_fully(rendering/renderer.cpp rendering/texture.cpp)
