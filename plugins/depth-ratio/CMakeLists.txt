flowslam_ship_plugin(depth-ratio flowslam::toolkit)
