flowslam_ship_plugin(mahalanobis-eight-point flowslam::toolkit)
