#!/usr/bin/env bash
# check.sh BUILD [deb] [fetch]
#
# Installs a build, moves the tree, and uses it as a third party would: the scaffolds and the
# embedding example, as they are now and as they were released. `deb` also checks the Debian
# package. `fetch` also builds the committed tree again through
# FetchContent, which takes as long as a first build.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
build=$(cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log"; return 1; }; }

mkdir old-fmt
touch old-fmt/fmt-config.cmake
echo 'set(PACKAGE_VERSION 8.1.1)' >old-fmt/fmt-config-version.cmake
{ ! cmake -S "$here/../.." -B refused -Dfmt_DIR="$work/old-fmt" 2>&1; } |
  grep 'fmt is 8.1.1, and must be 9.1 or later'

quietly cmake --install "$build" --prefix installed
mv installed "moved prefix"
prefix="$work/moved prefix"
flowslam="$prefix/bin/flowslam"
if grep -rlF -e "$build" -e "$(dirname "$(dirname "$here")")" "$prefix/lib/cmake"; then
  echo "the CMake package refers to the checkout" >&2
  exit 1
fi
quietly "$flowslam" simulate street --frames 8 --no-dense-truth --out street

# The clip is 7.4 m long.
check_embedding() { "$1" street/image_0/*.png | grep '^travelled 7\.'; }

check_scaffold() { # FOLDER, then options for CMake
  local name=$1
  cmake -S "$name" -B "$name/build" -DCMAKE_PREFIX_PATH="$prefix" "${@:2}"
  cmake --build "$name/build"
  ctest --test-dir "$name/build" --output-on-failure --no-tests=error
  "$flowslam" run street --config "$name/config.yaml" --plugin-path "$name/build" --out "$name/out"
  grep -q "\"${name##*/}\"" "$name/out/summary.json"
  grep -q '"lost_frames": 0' "$name/out/summary.json"
  awk 'END { exit !($12 > 6.5 && $12 < 8.5) }' "$name/out/trajectory.kitti.txt"
}

declare -A pids
start_scaffold() { (set -e; check_scaffold "$@") >"$1.log" 2>&1 & pids[$1]=$!; }
await_scaffolds() {
  for name in "${!pids[@]}"; do
    wait "${pids[$name]}" || { cat "$name.log"; exit 1; }
    echo "$name builds, passes its check and runs"
  done
  pids=()
}
build_project() { # SOURCE BUILD
  quietly cmake -S "$1" -B "$2" -DCMAKE_PREFIX_PATH="$prefix"
  quietly cmake --build "$2"
}

# They are built in different ways, and all must work.
declare -A options=([uncertainty]=-DCMAKE_BUILD_TYPE=Debug [solver]=-DCMAKE_CXX_FLAGS=-march=native
  [scale]=-DCMAKE_CXX_COMPILER=clang++
  [loop]="-DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS=-march=native")
for template in "$prefix"/share/flowslam/templates/*.cpp; do
  kind=$(basename "$template" .cpp)
  quietly "$flowslam" plugins new "$kind" "my-$kind"
  read -ra words <<<"${options[$kind]:-}"
  start_scaffold "my-$kind" "${words[@]}"
done
await_scaffolds
build_project "$here/embed" embed
check_embedding embed/embed
# The loader lists every library that the program and its plugins need.
LD_DEBUG=files embed/embed street/image_0/00000[01].png 2>&1 | grep 'calling init' >libraries
grep -q dcflow-epipolar libraries
if grep -E 'lib(av(codec|format|util)|sw(scale|resample)|opencv_videoio|flowslam_core)\.so' libraries; then
  echo "flowslam::pipeline needs more than the estimator" >&2
  exit 1
fi

cp -r "$here/../released" released
for release in released/*/; do
  for scaffold in "$release"my-*; do start_scaffold "$scaffold"; done
  await_scaffolds
  build_project "${release}embed" "${release}embed/build"
  check_embedding "${release}embed/build/embed"
done
sed 's/.*/#include <&>/' released/*/headers.txt >headers.cpp
quietly cmake -S "$here/headers" -B headers -DCMAKE_PREFIX_PATH="$prefix" -DSOURCE="$work/headers.cpp"
quietly cmake --build headers
echo "every released header compiles"

if [[ " $* " == *" deb "* ]]; then
  quietly cpack --config "$build/CPackConfig.cmake" -B deb
  dpkg-deb --field deb/*.deb Depends | grep -q libopencv-core
  dpkg-deb --extract deb/*.deb root
  root/usr/bin/flowslam demo 2>/dev/null | grep '^drift  *0\.'
fi

if [[ " $* " == *" fetch "* ]]; then
  quietly cmake -S "$here/fetch" -B fetch -G Ninja -DCMAKE_BUILD_TYPE=Release \
    -DFLOWSLAM_URL="file://$(git -C "$here" rev-parse --show-toplevel)"
  quietly cmake --build fetch -j "$(nproc)"
  check_embedding fetch/embed
  quietly fetch/_deps/flowslam-build/bin/flowslam plugins check fetch/minimal.so
fi
echo "the installed tree works"
