#!/usr/bin/env bash
# arm.sh PACKAGE...
#
# Cross-builds everything on these packages of this Debian release for arm64. Then qemu runs the
# kernels' tests, and ten frames that must end within a millimetre of this machine's.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$root/build-arm
system=$build/system
libraries=$system/usr/lib/aarch64-linux-gnu
quietly() { "$@" >"$build/log" 2>&1 || { cat "$build/log"; return 1; }; }

mkdir -p "$build"
if [[ ! -f $build/system.done ]]; then
  rm -rf "$system"
  quietly mmdebstrap --variant=extract --architectures=arm64 --include="libc6-dev libstdc++6 $*" \
    "$(source /etc/os-release && echo "$VERSION_CODENAME")" "$system"
  # Unpacking makes no alternatives, and leaves links and paths that point out of the tree.
  ln -sfr "$libraries"/*/lib{blas,lapack}.so* "$libraries"
  find "$system" -type l -lname '/*' -printf '%l\0%p\0' |
    while IFS= read -rd '' target && IFS= read -rd '' link; do ln -sfnr "$system$target" "$link"; done
  sed -i "/INTERFACE_LINK_LIBRARIES/s|\([;:\"]\)/usr/lib/|\1$system/usr/lib/|g" "$libraries/cmake/Ceres/CeresTargets.cmake"
  touch "$build/system.done"
fi

PKG_CONFIG_SYSROOT_DIR=$system PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$system/usr/share/pkgconfig \
  quietly cmake -S "$root" -B "$build" -G Ninja -DFLOWSLAM_BUILD_TESTS=ON \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$system" \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_FIND_ROOT_PATH_MODE_{PACKAGE,LIBRARY,INCLUDE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
  -DCMAKE_EXE_LINKER_FLAGS=-Wl,--allow-shlib-undefined
quietly cmake --build "$build" -j "$(nproc)"

on_arm() { qemu-aarch64-static -cpu cortex-a72 -L "$system" "$build/bin/$1" "${@:2}"; }
on_arm flowslam-tests --success '--source-file=*/kernels_test.cpp' >"$build/kernels.log" ||
  { grep -A3 ERROR "$build/kernels.log"; exit 1; }
grep -q 'target := NEON' "$build/kernels.log"
tail -3 "$build/kernels.log"

clip=${FLOWSLAM_TEST_DATA:+$FLOWSLAM_TEST_DATA/kitti/sequences/04}
[[ -n $clip ]] || quietly "$root/build/bin/flowslam" simulate street --frames 10 --no-dense-truth \
  --force --out "${clip:=$build/street}"
run=(run "$clip" --config kitti --frames 0:10 --force --out)
quietly on_arm flowslam "${run[@]}" "$build/on-arm"
quietly "$root/build/bin/flowslam" "${run[@]}" "$build/on-host"
paste "$build"/on-{arm,host}/trajectory.tum.txt | awk '
  !/^#/ { gap = sqrt(($2 - $10) ^ 2 + ($3 - $11) ^ 2 + ($4 - $12) ^ 2); if (gap > worst) worst = gap; ++poses }
  END { printf "%d poses, within %.3f mm\n", poses, 1000 * worst; exit !(poses == 10 && worst < 0.001) }'
