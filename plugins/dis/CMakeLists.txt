flowslam_ship_plugin(dis flowslam::toolkit)
