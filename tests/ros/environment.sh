#!/usr/bin/env bash
# environment.sh BUILD FOLDER
#
# Installs ROS 2 and a finished build's wheel in FOLDER/env, and builds the ament packages beside it.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
"$root/apps/python/wheel/pack.sh" "$1" "$2"
cd "$2"
env/bin/pip install --quiet --no-compile flowslam-*.whl --requirement "$root/tests/ros/requirements.txt"

# Its CMake files still name the headers of the machine that packed it.
headers=$(env/bin/python -c 'import sysconfig; print(sysconfig.get_path("include"))')
sed -i -E "s|/opt/python/[^/]+/include/[^;\"]+|$headers|; s|/opt/python/[^/]+|$PWD/env|" env/share/*/cmake/*.cmake
mkdir src
cp -r "$root/apps/ros" "$root/tests/ros/tf2_msgs" src
AMENT_PREFIX_PATH=$PWD/env CMAKE_PREFIX_PATH=$PWD/env env/bin/colcon build --base-paths src \
  --merge-install --cmake-args "-DPython3_EXECUTABLE=$PWD/env/bin/python" >colcon.log 2>&1 ||
  { cat colcon.log; exit 1; }
