# flowslam::toolkit: the parts that the shipped plugins are made of, for any plugin to use. It sees
# only interfaces/, as they do.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
flowslam_add_library(toolkit ${sources})
target_link_libraries(flowslam_toolkit
  PUBLIC flowslam::interfaces opencv_calib3d opencv_video
  PRIVATE Ceres::ceres TBB::tbb)
