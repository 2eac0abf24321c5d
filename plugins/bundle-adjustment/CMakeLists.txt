flowslam_ship_plugin(bundle-adjustment flowslam::toolkit Ceres::ceres TBB::tbb)
