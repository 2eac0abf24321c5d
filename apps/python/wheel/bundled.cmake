# The wheel has its own copies of OpenCV and of the C++ library, under names of their own. A plugin
# links those, and so needs nothing of the environment that it was built in once it is built.
cmake_path(SET flowslam_bundled NORMALIZE "${CMAKE_CURRENT_LIST_DIR}/../../../../flowslam.libs")
file(GLOB flowslam_libraries "${flowslam_bundled}/libopencv_*")
foreach(library IN LISTS flowslam_libraries)
  cmake_path(GET library FILENAME name)
  string(REGEX MATCH "opencv_[a-z0-9_]+" target "${name}")
  set_target_properties(${target} PROPERTIES
    IMPORTED_LOCATION_RELEASE "${library}" IMPORTED_SONAME_RELEASE "${name}")
endforeach()
file(GLOB flowslam_libraries "${flowslam_bundled}/libstdc++*")
target_link_libraries(flowslam::readers INTERFACE ${flowslam_libraries})
