flowslam_ship_plugin(sampson flowslam::toolkit)
