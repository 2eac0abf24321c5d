# The weights are compiled in, so that the plugin is one file wherever it is installed.
file(READ features.weights weights)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS features.weights)
configure_file(built_in_weights.h.in generated/built_in_weights.h @ONLY)

file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cpp)
flowslam_add_kernels(dcflow_kernels ${kernel_sources})
target_include_directories(dcflow_kernels PUBLIC .)

flowslam_ship_plugin(dcflow-epipolar dcflow_kernels flowslam::toolkit TBB::tbb fmt::fmt
  opencv_calib3d opencv_dnn opencv_video opencv_ximgproc)
target_include_directories(dcflow-epipolar SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
