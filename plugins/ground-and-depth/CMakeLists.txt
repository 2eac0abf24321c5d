flowslam_ship_plugin(ground-and-depth flowslam::toolkit)
