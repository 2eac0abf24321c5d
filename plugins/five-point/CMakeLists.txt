flowslam_ship_plugin(five-point flowslam::toolkit)
