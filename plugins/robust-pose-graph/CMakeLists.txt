flowslam_ship_plugin(robust-pose-graph flowslam::toolkit TBB::tbb nlohmann_json::nlohmann_json
  opencv_features2d)
