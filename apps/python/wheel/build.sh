#!/usr/bin/env bash
# build.sh BUILD DIST [PYTHON_VERSION...]
#
# Packs a build from the pixi environment as a wheel for each Python, with all that it needs but glibc.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
versions=("${@:3}")
((${#versions[@]})) || versions=(3.10 3.11 3.12 3.13)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

bin_of() { # Installs one of the manifest's environments, and prints the folder of its programs.
  pixi install --quiet --environment "$1" --manifest-path "$PIXI_PROJECT_MANIFEST" >&2
  realpath "$CONDA_PREFIX/../$1/bin"
}

bundling=$(bin_of bundling)
for version in "${versions[@]}"; do
  python=$(bin_of "py${version/./}")/python
  mkdir "$work/$version"
  FLOWSLAM_PYTHON=$python "$here/pack.sh" "$1" "$work/$version" FLOWSLAM_PORTABLE=ON
  PATH=$bundling:$PATH python -B "$here/bundle.py" "$work/$version"/*.whl "$CONDA_PREFIX" "$2"
done
