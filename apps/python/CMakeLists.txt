# The Python package, which pip builds through pyproject.toml. It uses only the public API, and
# holds a whole installed tree beside its Python files.
cmake_minimum_required(VERSION 3.25)
project(flowslam_python LANGUAGES NONE)

set(FLOWSLAM_BUILD "" CACHE PATH "A finished build of flowslam to package, in place of a new one")
option(FLOWSLAM_PORTABLE "The wheel will get all of its libraries, from wheel/bundle.py" OFF)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(FATAL_ERROR "flowslam needs a C++ compiler. On Debian:\n  sudo apt install g++")
endif()
enable_language(C CXX)

find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  set(flowslam_missing_packages python3-dev)
endif()
if(FLOWSLAM_BUILD)
  include(../../interfaces/cmake/dependencies.cmake)
  find_package(flowslam REQUIRED PATHS "${FLOWSLAM_BUILD}" NO_DEFAULT_PATH)
  install(SCRIPT "${FLOWSLAM_BUILD}/cmake_install.cmake")
else()
  add_subdirectory(../.. flowslam)
endif()
find_package(pybind11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE flowslam::command flowslam::toolkit Boost::headers TBB::tbb)
target_compile_definitions(_native PRIVATE FLOWSLAM_VERSION="${SKBUILD_PROJECT_VERSION}")
# It only converts values, so a quick build is worth more than quick code.
target_compile_options(_native PRIVATE -O1 -Wall -Wextra -Wno-missing-field-initializers)
target_link_options(_native PRIVATE LINKER:--as-needed)
set_target_properties(_native PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 INSTALL_RPATH "$ORIGIN/lib")
install(TARGETS _native LIBRARY DESTINATION .)
install(SCRIPT wheel/remove_links.cmake)
if(FLOWSLAM_PORTABLE)
  # It has a C++ library of its own, so it must not share pybind11's state with other modules.
  target_compile_definitions(_native PRIVATE PYBIND11_STDLIB="_flowslam_libstdcpp")
  install(FILES wheel/bundled.cmake DESTINATION lib/cmake/flowslam)
  install(FILES ../../pixi.toml DESTINATION share/flowslam/templates)
elseif(OpenCV_DIR MATCHES "^/usr/")  # The libraries are the system's, and not pixi's.
  install(SCRIPT wheel/list_debian_packages.cmake)
endif()
