#!/usr/bin/env bash
# Runs the tests of what a caller of the pipeline may do under ThreadSanitizer.
#
# It cannot see how Debian's oneTBB hands work from one thread to another, so this builds the same
# version again with it, from Debian's source package. Needs dpkg-dev.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$PWD/build-threads
tbb=$build/onetbb

if [[ ! -e $tbb/lib/libtbb.so.12 ]]; then
  mkdir -p "$tbb/apt/lists/partial"
  sed 's/^Types: deb$/Types: deb-src/' /etc/apt/sources.list.d/debian.sources >"$tbb/apt/debian.sources"
  apt=(apt-get -qq -o "Dir::Etc::SourceParts=$tbb/apt" -o Dir::Etc::SourceList=/dev/null
    -o "Dir::State::Lists=$tbb/apt/lists" -o "Dir::Cache=$tbb/apt")
  "${apt[@]}" update
  (cd "$tbb" && "${apt[@]}" source onetbb)
  cmake -S "$tbb"/onetbb-*/ -B "$tbb/build" -G Ninja -DCMAKE_BUILD_TYPE=Release \
    -DTBB_SANITIZE=thread -DTBB_TEST=OFF -DTBB_STRICT=OFF
  cmake --build "$tbb/build" --target tbb
  mkdir -p "$tbb/lib"
  cp -P "$tbb"/build/*/libtbb.so* "$tbb/lib"
fi

cmake -B "$build" -G Ninja -DFLOWSLAM_BUILD_TESTS=ON -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS_RELEASE="-O1 -DNDEBUG" -DCMAKE_CXX_FLAGS="-fsanitize=thread -Wno-tsan"
cmake --build "$build" --target flowslam-tests --parallel "$(nproc)"

# OpenCV's codecs start GDAL, which takes two of its own locks in both orders, on one thread.
echo deadlock:libgdal.so >"$build/suppressions"
export TSAN_OPTIONS="halt_on_error=1 suppressions=$build/suppressions ${TSAN_OPTIONS:-}"
# Nor can it see into OpenMP, which Ceres's sparse solver uses.
export OMP_THREAD_LIMIT=1
LD_LIBRARY_PATH=$tbb/lib "$build/bin/flowslam-tests" "--source-file=*/caller_test.cpp" "$@"
