flowslam_ship_plugin(robust-pose-graph Ceres::ceres)
