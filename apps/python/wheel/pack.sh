#!/usr/bin/env bash
# pack.sh BUILD FOLDER [CMAKE_SETTING]
#
# Packs a finished build as a wheel in FOLDER, beside a new virtual environment, FOLDER/env.
set -euo pipefail
root=$(cd "$(dirname "$0")/../../.." && pwd)
build=$(cd "$1" && pwd)
"${FLOWSLAM_PYTHON:-/usr/bin/python3}" -m venv "$2/env"
strict=$(sed -n 's/^CMAKE_COMPILE_WARNING_AS_ERROR:.*=//p' "$build/CMakeCache.txt")
settings=("FLOWSLAM_BUILD=$build" "CMAKE_COMPILE_WARNING_AS_ERROR=${strict:-OFF}" "${@:3}")
"$2/env/bin/pip" --quiet --disable-pip-version-check wheel "$root" --no-deps --wheel-dir "$2" \
  "${settings[@]/#/--config-settings=cmake.define.}"
