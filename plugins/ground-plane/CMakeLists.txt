flowslam_ship_plugin(ground-plane flowslam::toolkit)
