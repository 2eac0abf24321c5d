#!/usr/bin/env bash
# environment.sh BUILD FOLDER [MORE_EXTRAS]
#
# Installs a finished build's wheel in FOLDER/env, with its light extras and the tests' libraries.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
"$here/../../apps/python/wheel/pack.sh" "$1" "$2"
"$2/env/bin/pip" --quiet --disable-pip-version-check install \
  "$(echo "$2"/flowslam-*.whl)[onnx,ros,view${3:+,$3}]" --requirement "$here/requirements.txt"
