flowslam_ship_plugin(depth-ratio scale_cues)
