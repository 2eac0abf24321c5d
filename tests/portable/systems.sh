#!/usr/bin/env bash
# systems.sh [pixi] [wheel] [debian13]: the tests on other systems. The last two need root or sudo.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
sudo=()
((EUID == 0)) || sudo=(sudo --preserve-env)
work=$(mktemp -d)
trap '"${sudo[@]}" rm -rf --one-file-system "$work"' EXIT

make_system() { "${sudo[@]}" debootstrap --variant=minbase "$1" "$work/$1" >"$work/log" || { cat "$work/log"; exit 1; }; }

# inside SUITE FOLDER... -- COMMAND...: those folders keep their paths there, and the mounts end with it.
inside() {
  "${sudo[@]}" unshare --mount bash -ec '
    system=$1
    shift
    for folder in /dev /proc /sys; do mount --rbind $folder "$system$folder"; done
    for (( ; $#; )); do
      folder=$1
      shift
      [[ $folder != -- ]] || break
      mkdir -p "$system$folder"
      mount --bind "$folder" "$system$folder"
    done
    PATH=/usr/sbin:/usr/bin:/sbin:/bin exec chroot "$system" "$@"' inside "$work/$1" "${@:2}"
}

test_pixi() { FLOWSLAM_PACKAGES=pixi "$root/run" test; }

# Debian 11's own Python is 3.9, so pixi's stands in.
test_wheel() {
  "$root/run" wheel 3.10
  local wheel=("$root"/dist/flowslam-*-cp310-*.whl) python=$root/.pixi/envs/py310 shared=$work/shared
  mkdir -p "$shared/wheels"
  cp "${wheel[-1]}" "$shared/wheels"
  "$python/bin/python" -m venv "$shared/env"
  "$shared/env/bin/pip" download --quiet --dest "$shared/wheels" --only-binary :all: \
    --platform manylinux2014_x86_64 --platform manylinux_2_28_x86_64 numpy opencv-python-headless
  make_system bullseye
  local data=${FLOWSLAM_TEST_DATA:-$shared}
  declare -f inside >"$work/enter"
  declare -p sudo work >>"$work/enter"
  printf 'inside bullseye %q %q %q -- "$@"\n' "$python" "$shared" "$data" >>"$work/enter"
  "$python/bin/python" "$root/tests/portable/wheel_in_debian_11.py" "$shared" "$work/enter" \
    "$root/build/bin/flowslam" | python3 "$root/tests/benchmarks/publish.py" "$root/docs/results.md"
}

test_debian13() {
  make_system trixie
  mkdir "$work/flowslam"
  git -C "$root" ls-files -z | tar -C "$root" --null -T - -c | tar -C "$work/flowslam" -x
  # It reaches the package archives as this machine does.
  "${sudo[@]}" cp --parents -r /etc/hosts /usr/local/share/ca-certificates "$work/trixie"
  inside trixie "$work/flowslam" ${FLOWSLAM_TEST_DATA:+"$FLOWSLAM_TEST_DATA"} -- bash -ec '
    "$1/run" install-packages ca-certificates
    "$1/run" test' debian13 "$work/flowslam"
}

(($#)) || set -- pixi wheel debian13
for part; do
  declare -F "test_$part" >/dev/null || { echo "error: $part is no part; choose pixi, wheel or debian13" >&2; exit 2; }
  printf '\n== %s\n' "$part"
  "test_$part"
done
