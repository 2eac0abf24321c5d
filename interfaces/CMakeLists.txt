include(cmake/flowslam_add_plugin.cmake)
add_subdirectory(readers)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
flowslam_add_library(interfaces ${sources})
flowslam_publish_headers(interfaces)
target_link_libraries(flowslam_interfaces
  PUBLIC flowslam::readers Eigen3::Eigen opencv_core opencv_imgproc opencv_imgcodecs
  PRIVATE TBB::tbb)
# Eigen would align its types more strictly under -march=native, and so change our structs.
target_compile_definitions(flowslam_interfaces PUBLIC EIGEN_MAX_ALIGN_BYTES=16)
