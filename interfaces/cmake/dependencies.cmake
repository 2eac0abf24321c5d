# Finds every library that the build needs, and names all the Debian packages that are missing.

# GLOBAL lets a project that fetches this one link them through our targets.
set(CMAKE_FIND_PACKAGE_TARGETS_GLOBAL ON)

# flowslam_find(DEBIAN_PACKAGES NAME ARGUMENT...), with the arguments of find_package.
macro(flowslam_find debian_packages name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND flowslam_missing_packages ${debian_packages})
  endif()
endmacro()

# The same with the arguments of pkg_check_modules.
macro(flowslam_find_module debian_packages name)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${ARGN})
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND flowslam_missing_packages ${debian_packages})
  endif()
endmacro()

flowslam_find("libboost-dev libboost-filesystem-dev libboost-program-options-dev"
  Boost 1.74 COMPONENTS filesystem program_options)
flowslam_find(libceres-dev Ceres 2.1)
flowslam_find(libeigen3-dev Eigen3 3.4 NO_MODULE)
flowslam_find(libfmt-dev fmt)
flowslam_find(libhwy-dev hwy)
flowslam_find(nlohmann-json3-dev nlohmann_json)
flowslam_find(libopencv-dev
  OpenCV 4 COMPONENTS calib3d core dnn features2d imgcodecs imgproc video videoio ximgproc)
flowslam_find(libsqlite3-dev SQLite3 3.31)
flowslam_find(libtbb-dev TBB)
flowslam_find(libyaml-cpp-dev yaml-cpp)
flowslam_find(pkgconf PkgConfig)
flowslam_find_module(libdeflate-dev deflate libdeflate)
flowslam_find_module(libexif-dev exif libexif)
flowslam_find_module(libgeographiclib-dev geographiclib geographiclib)
flowslam_find_module(libheif-dev heif libheif>=1.13)
flowslam_find_module("libavcodec-dev libavformat-dev libswscale-dev"
  ffmpeg libavcodec libavformat>=59 libavutil libswscale)

if(flowslam_missing_packages)
  list(JOIN flowslam_missing_packages " " packages)
  message(FATAL_ERROR
    "flowslam needs libraries that were not found. On Debian:\n  sudo apt install ${packages}")
endif()
