# Products are fused with sums only where the code says so, which keeps its results from depending on
# the compiler.
flowslam_add_kernels(overhead_kernels scale_cues/kernels/overhead.cpp)
target_compile_options(overhead_kernels PRIVATE -ffp-contract=off)
target_include_directories(overhead_kernels PRIVATE .)

# flowslam::toolkit: the parts that the shipped plugins are made of, for any plugin to use. It sees
# only interfaces/, as they do.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
flowslam_add_library(toolkit ${sources})
flowslam_publish_headers(toolkit)
# Two units keep both cores busy.
set_target_properties(flowslam_toolkit PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP vision)
list(FILTER sources INCLUDE REGEX "/(motion|pose_graph)/[^/]*$")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP graphs)
target_link_libraries(flowslam_toolkit
  PUBLIC flowslam::interfaces opencv_calib3d opencv_video
  PRIVATE overhead_kernels Ceres::ceres nlohmann_json::nlohmann_json opencv_features2d TBB::tbb)
