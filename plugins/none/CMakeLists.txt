flowslam_ship_plugin(none)
