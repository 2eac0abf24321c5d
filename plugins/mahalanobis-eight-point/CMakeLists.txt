flowslam_ship_plugin(mahalanobis-eight-point two_view)
