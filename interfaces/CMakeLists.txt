include(cmake/flowslam_add_plugin.cmake)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
flowslam_add_library(interfaces ${sources})
target_link_libraries(flowslam_interfaces
  PUBLIC Eigen3::Eigen opencv_core opencv_imgproc opencv_imgcodecs
  PRIVATE Boost::headers fmt::fmt)
target_compile_features(flowslam_interfaces PUBLIC cxx_std_20)
# Eigen would align its types more strictly under -march=native, and so change our structs.
target_compile_definitions(flowslam_interfaces PUBLIC EIGEN_MAX_ALIGN_BYTES=16)
