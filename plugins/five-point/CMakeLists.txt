flowslam_ship_plugin(five-point two_view)
