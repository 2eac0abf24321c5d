flowslam_ship_plugin(no-depth)
