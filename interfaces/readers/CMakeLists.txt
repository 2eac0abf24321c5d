# flowslam::readers: text, tables, times and flow files. The core and the plugins both read users'
# files, and must tolerate the same things, so this lies below both.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
flowslam_add_library(readers ${sources})
flowslam_publish_headers(readers)
target_link_libraries(flowslam_readers
  PUBLIC opencv_core
  PRIVATE Boost::headers fmt::fmt opencv_imgcodecs opencv_imgproc)
target_compile_features(flowslam_readers PUBLIC cxx_std_20)
target_compile_options(flowslam_readers PRIVATE ${light_optimisation})
