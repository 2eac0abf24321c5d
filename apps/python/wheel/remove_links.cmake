# A wheel holds no links, so these would become second copies of the libraries.
file(GLOB links "${CMAKE_INSTALL_PREFIX}/lib/libflowslam_*.so")
file(REMOVE ${links})
