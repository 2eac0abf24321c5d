flowslam_ship_plugin(constant-velocity flowslam::toolkit)
