# Code that several plugins share. It sees only interfaces/, as they do.
foreach(helper opencv_flow scale_cues two_view)
  file(GLOB sources CONFIGURE_DEPENDS ${helper}/*.cpp)
  flowslam_add_helper(${helper} ${sources})
  target_include_directories(${helper} PUBLIC .)
  target_link_libraries(${helper} PUBLIC flowslam::interfaces)
endforeach()
target_link_libraries(opencv_flow PUBLIC opencv_video)
target_link_libraries(two_view PUBLIC opencv_calib3d)
