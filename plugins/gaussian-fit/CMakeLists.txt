flowslam_ship_plugin(gaussian-fit TBB::tbb)
