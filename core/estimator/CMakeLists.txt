# Pipeline: from frames in memory to poses and a map.
flowslam_add_layer(estimator OVER flowslam_layer_stages IN pipeline
  USES Boost::headers flowslam_sqlite TBB::tbb opencv_calib3d opencv_features2d opencv_flann)
