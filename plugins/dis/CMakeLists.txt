flowslam_ship_plugin(dis opencv_flow)
