# Finds every library that the build needs, and names all that are missing or too old.

# GLOBAL lets a project that fetches this one link them through our targets.
set(CMAKE_FIND_PACKAGE_TARGETS_GLOBAL ON)

macro(flowslam_judge debian_packages name is_found found_version least_version)
  if(NOT ${is_found})
    list(APPEND flowslam_missing_packages ${debian_packages})
  elseif(NOT "${found_version}" STREQUAL "" AND "${found_version}" VERSION_LESS "${least_version}")
    string(APPEND flowslam_too_old
      "\n  ${name} is ${found_version}, and must be ${least_version} or later")
  endif()
endmacro()

# flowslam_find(DEBIAN_PACKAGES NAME LEAST_VERSION ARGUMENT...), with the arguments of find_package.
# That is given no version, since most libraries would then refuse a later major one.
macro(flowslam_find debian_packages name least_version)
  find_package(${name} ${ARGN} QUIET)
  flowslam_judge("${debian_packages}" ${name} ${name}_FOUND "${${name}_VERSION}" ${least_version})
endmacro()

# flowslam_find_module(DEBIAN_PACKAGES NAME MODULE LEAST_VERSION MORE_MODULES...), by pkg-config.
macro(flowslam_find_module debian_packages name module least_version)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${module} ${ARGN})
  endif()
  flowslam_judge("${debian_packages}" ${module} ${name}_FOUND
    "${${name}_VERSION}${${name}_${module}_VERSION}" ${least_version})
endmacro()

flowslam_find("libboost-dev libboost-filesystem-dev libboost-program-options-dev"
  Boost 1.74 CONFIG COMPONENTS filesystem program_options)
flowslam_find(libceres-dev Ceres 2.1)
flowslam_find(libeigen3-dev Eigen3 3.4 NO_MODULE)
flowslam_find(libfmt-dev fmt 9.1)
flowslam_find(libhwy-dev hwy 1.0.3)
flowslam_find(nlohmann-json3-dev nlohmann_json 3.11)
flowslam_find(libopencv-dev
  OpenCV 4.6 4 COMPONENTS calib3d core dnn features2d imgcodecs imgproc video videoio ximgproc)
flowslam_find(libsqlite3-dev SQLite3 3.31)
flowslam_find(libtbb-dev TBB 2021.1)
flowslam_find(libyaml-cpp-dev yaml-cpp 0.7)
flowslam_find(pkgconf PkgConfig 0)
flowslam_find_module(libdeflate-dev deflate libdeflate 1.10)
flowslam_find_module(libexif-dev exif libexif 0.6)
flowslam_find_module(libgeographiclib-dev geographiclib geographiclib 2.0)
flowslam_find_module(libheif-dev heif libheif 1.13)
flowslam_find_module("libavcodec-dev libavformat-dev libswscale-dev"
  ffmpeg libavformat 59 libavcodec libavutil libswscale)

set(flowslam_way_out "`./run build` gets all of them, on any Linux.")
if(flowslam_too_old)
  message(FATAL_ERROR "flowslam needs newer libraries:${flowslam_too_old}\n${flowslam_way_out}")
endif()
if(flowslam_missing_packages)
  list(JOIN flowslam_missing_packages " " packages)
  message(FATAL_ERROR "flowslam needs libraries that were not found. On Debian or Ubuntu:\n"
    "  sudo apt install ${packages}\n${flowslam_way_out}")
endif()

# Later releases of these two have renamed their targets.
add_library(flowslam_yaml INTERFACE IMPORTED GLOBAL)
target_link_libraries(flowslam_yaml INTERFACE
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
add_library(flowslam_sqlite INTERFACE IMPORTED GLOBAL)
target_link_libraries(flowslam_sqlite INTERFACE
  $<IF:$<TARGET_EXISTS:SQLite3::SQLite3>,SQLite3::SQLite3,SQLite::SQLite3>)
