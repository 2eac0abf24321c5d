flowslam_ship_plugin(depth-sensor fmt::fmt)
