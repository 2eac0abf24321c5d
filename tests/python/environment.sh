#!/usr/bin/env bash
# environment.sh BUILD FOLDER [MORE_EXTRAS]
#
# Packs a finished build as a wheel, and installs that with its light extras and the tests' libraries in a
# new virtual environment, FOLDER/env.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(cd "$1" && pwd)
/usr/bin/python3 -m venv "$2/env"
pip=("$2/env/bin/pip" --quiet --disable-pip-version-check)
strict=$(sed -n 's/^CMAKE_COMPILE_WARNING_AS_ERROR:.*=//p' "$build/CMakeCache.txt")

"${pip[@]}" wheel "$root" --no-deps --wheel-dir "$2" \
  --config-settings "cmake.define.FLOWSLAM_BUILD=$build" \
  --config-settings "cmake.define.CMAKE_COMPILE_WARNING_AS_ERROR=${strict:-OFF}"
"${pip[@]}" install "$(echo "$2"/flowslam-*.whl)[onnx,ros,view${3:+,$3}]" \
  --requirement "$root/tests/python/requirements.txt"
