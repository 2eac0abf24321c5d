flowslam_ship_plugin(no-mask)
