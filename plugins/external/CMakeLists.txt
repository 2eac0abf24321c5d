flowslam_ship_plugin(external fmt::fmt)
