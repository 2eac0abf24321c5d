#!/usr/bin/env bash
# isolated.sh FOLDER PYTHON_ARGUMENT...
#
# Runs the Python that environment.sh has put in FOLDER. DDS announces itself on every interface and
# in shared memory, so it gets a network that has nothing but loopback, and a /dev/shm of its own.
set -euo pipefail
exec unshare --map-root-user --net --mount bash -c '
  set -e
  ip link set lo up
  mount -t tmpfs none /dev/shm
  export AMENT_PREFIX_PATH=$1/install:$1/env LD_LIBRARY_PATH=$1/install/lib
  export PYTHONPATH=$(echo "$1"/install/lib/python*/site-packages)
  exec "$1/env/bin/python" "${@:2}"' isolated "$@"
