# The CMake package, for the install tree and the build tree alike, and the Debian package.
include(CMakePackageConfigHelpers)
set(package_dir lib/cmake/flowslam)
set(package_files flowslam-config.cmake flowslam_add_plugin.cmake plugin.map)
foreach(file IN LISTS package_files)
  configure_file("${CMAKE_CURRENT_LIST_DIR}/${file}" ${package_dir}/${file} COPYONLY)
endforeach()
write_basic_package_version_file(${package_dir}/flowslam-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
export(EXPORT flowslam-targets NAMESPACE flowslam::
  FILE "${PROJECT_BINARY_DIR}/${package_dir}/flowslam-targets.cmake")

list(APPEND package_files flowslam-config-version.cmake)
list(TRANSFORM package_files PREPEND "${PROJECT_BINARY_DIR}/${package_dir}/")
install(FILES ${package_files} DESTINATION ${package_dir})
install(EXPORT flowslam-targets NAMESPACE flowslam:: DESTINATION ${package_dir})
install(FILES LICENSE DESTINATION share/doc/flowslam RENAME copyright)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The flowslam authors")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Running needs only the shared libraries. Writing a plugin needs these too.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, libeigen3-dev, libopencv-dev, make")
  include(CPack)
endif()
