flowslam_ship_plugin(eight-point two_view)
