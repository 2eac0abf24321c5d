include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
find_dependency(OpenCV 4 COMPONENTS calib3d core imgcodecs imgproc video)

include("${CMAKE_CURRENT_LIST_DIR}/flowslam-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/flowslam_add_plugin.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/bundled.cmake" OPTIONAL)  # Only a portable wheel has it.
