flowslam_ship_plugin(ground-and-depth scale_cues)
