flowslam_ship_plugin(farneback flowslam::toolkit)
