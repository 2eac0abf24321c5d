# The weights are compiled in, so that the plugin is one file wherever it is installed.
file(READ features.weights weights)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS features.weights)
configure_file(built_in_weights.h.in generated/built_in_weights.h @ONLY)

# Highway includes each of these files again for every instruction set.
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cpp)
flowslam_add_helper(dcflow_kernels ${kernel_sources})
set_target_properties(dcflow_kernels PROPERTIES UNITY_BUILD OFF)
target_include_directories(dcflow_kernels PUBLIC .)
target_link_libraries(dcflow_kernels PUBLIC hwy::hwy)

flowslam_ship_plugin(dcflow-epipolar dcflow_kernels flowslam::toolkit TBB::tbb fmt::fmt
  opencv_calib3d opencv_dnn opencv_video opencv_ximgproc)
target_include_directories(dcflow-epipolar SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
