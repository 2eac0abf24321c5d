flowslam_ship_plugin(precomputed fmt::fmt)
