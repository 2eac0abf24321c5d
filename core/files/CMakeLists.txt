# Users' frames, calibrations, sensors' logs and trajectories, and the scores of those.
flowslam_add_layer(files OVER flowslam_layer_estimator IN core LIGHT
  USES Boost::headers nlohmann_json::nlohmann_json opencv_calib3d opencv_videoio PkgConfig::deflate
       PkgConfig::exif PkgConfig::ffmpeg PkgConfig::heif TBB::tbb)
flowslam_optimise_fully(images/plain_png.cpp)
