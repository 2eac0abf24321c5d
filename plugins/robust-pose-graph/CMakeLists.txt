flowslam_ship_plugin(robust-pose-graph flowslam::toolkit)
