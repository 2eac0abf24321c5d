flowslam_ship_plugin(no-refinement)
