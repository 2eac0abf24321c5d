#!/usr/bin/env bash
# arm_kernels.sh BUILD: compiles each vector kernel for arm64 with that build's flags, and finds NEON in it.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ninja -C "$1" -t commands dcflow_kernels overhead_kernels | grep -e '-c .*/kernels/' >"$work/commands"
while read -r _ options; do
  # Highway's headers are the same for every processor.
  eval "aarch64-linux-gnu-g++ ${options%% -MD *} -idirafter /usr/include -c ${options##* -c } -o $work/kernel.o"
  aarch64-linux-gnu-nm -C "$work/kernel.o" | grep N_NEON >/dev/null
done <"$work/commands"
echo "$(wc -l <"$work/commands") kernels compile for NEON"
