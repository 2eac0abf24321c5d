#!/usr/bin/env bash
# check.sh BUILD [PYTEST_OPTION...]
#
# Tests the Python package as a user gets it: from a wheel, in a new environment, outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$root/tests/python/environment.sh" "$1" "$work"

cd "$work"
env/bin/pytest -p no:cacheprovider --basetemp "$work/tests" --quiet "$root/tests/python" "${@:2}"
cd "$root"
"$work/env/bin/mypy" --cache-dir "$work/mypy" apps/python/flowslam apps/python/examples/*/*.py apps/templates/*.py
