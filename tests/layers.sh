#!/usr/bin/env bash
# layers.sh COMPILER FOLDER: checks that includes can only point one way.
#
# FOLDER/include_paths/TARGET holds the include path with which each target is compiled.
set -euo pipefail
compiler=$1
paths=$2/include_paths
cd "$(dirname "$0")/.."
layers=(base stages estimator files run tools)

# The headers of some folders, as an include would spell them.
public_headers() { find "$@" -path '*/include/*' -name '*.h' | sed 's|.*/include/||'; }
private_headers() { find "$@" -name '*.h' -not -path '*/include/*' -printf '%P\n%p\n'; }

check() { # TARGET, a header that it must see, and on standard input those that it must not
  {
    printf '#if !__has_include("%s")\n#error %s cannot include %s\n#endif\n' "$2" "$1" "$2"
    sed "s|.*|#if __has_include(\"&\")\n#error $1 can include &\n#endif|"
  } | (cd "$paths" && CPATH=$(<"$1") "$compiler" -E -x c++ - >/dev/null)
}

for i in "${!layers[@]}"; do
  above=("${layers[@]:i+1}")
  above=("${above[@]/#/core/}" apps plugins/lib)
  { public_headers "${above[@]}" && private_headers "${above[@]}"; } |
    check "flowslam_layer_${layers[i]}" flowslam/settings.h
done
core=("${layers[@]/#/core/}")
private_headers "${core[@]}" | check flowslam_command flowslam/run.h
for target in flowslam_interfaces flowslam_toolkit; do
  { public_headers core && private_headers "${core[@]}"; } | check "$target" flowslam/pnp.h
done

if grep -rnE '#include *["<](/|.*\.\./)' apps core interfaces plugins; then
  echo "these includes go round the include path" >&2
  exit 1
fi

# Within a layer, no folder may include one that includes it. tsort names the folders of a cycle.
grep -roE '#include "[a-z_]+/' core --exclude-dir=include |
  sed -E 's|core/[a-z]+/([a-z_]+)/.*"(.*)/|\1 \2|' | tsort >/dev/null
echo "the layers point one way"
