flowslam_ship_plugin(ground-plane scale_cues)
