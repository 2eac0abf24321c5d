# One run: from a file, through the pipeline, to a run folder.
flowslam_add_layer(run OVER flowslam_layer_files IN core LIGHT
  USES Boost::headers nlohmann_json::nlohmann_json opencv_calib3d opencv_video opencv_videoio TBB::tbb)

# The report's script is compiled in.
file(READ html/viewer.js viewer_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/viewer.js)
configure_file(html/viewer_script.h.in generated/viewer_script.h @ONLY)
target_include_directories(flowslam_layer_run SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
