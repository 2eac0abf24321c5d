flowslam_ship_plugin(imu flowslam::toolkit Ceres::ceres fmt::fmt)
