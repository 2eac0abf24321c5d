flowslam_ship_plugin(eight-point flowslam::toolkit)
