#!/bin/sh
# Tests `volviz desktop --vr` on Monado's simulated headset. Arguments go to pytest.
#
# Debian 12 has no Monado, so the tests run in a Debian 13 root under .tools/, with this machine's
# Python mounted into it. The mounts, ports and processes are in namespaces that end with the run.
set -eu
cd "$(dirname "$0")/.."

root=$PWD/.tools/monado
packages=monado-service,libopenxr1-monado,libopenxr-loader1,mesa-vulkan-drivers,libgl1-mesa-dri
packages=$packages,libglx-mesa0,libgl1,libegl1,xvfb,xdotool
packages=$packages,python3 # For the libraries that any Python's standard modules link to.

[ "$(id -u)" = 0 ] || exec sudo "$PWD/scripts/test-vr.sh" "$@"

scripts/system-packages.sh iproute2
if [ ! -e "$root/.complete" ]; then
    scripts/system-packages.sh debootstrap debian-archive-keyring
    apt-get update -qq
    # shellcheck disable=SC2016 # $(REPO_URI) is apt's placeholder.
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' "Label: Debian" | head -n 1)}
    if [ -z "$mirror" ]; then
        echo "apt has no Debian source here. Set DEBIAN_MIRROR to the address of one." >&2
        exit 1
    fi
    echo "Building a Debian 13 root with Monado. The log is $root.log" >&2
    rm -rf --one-file-system "$root"
    mkdir -p "$root"
    unshare --mount debootstrap --variant=minbase --include="$packages" trixie "$root" "$mirror" >"$root.log"
    touch "$root/.complete"
fi

ask() { .venv/bin/python -c "import os, sys, sysconfig; print($1)"; }
prefix=$(ask "sys.base_prefix")
python=/opt/python/$(ask "os.path.relpath(os.path.realpath(sys.executable), os.path.realpath(sys.base_prefix))")
libraries=/volviz/$(ask "os.path.relpath(sysconfig.get_path('purelib'))")
export root prefix python libraries

mkdir -p "$root/opt/python" "$root/volviz"
exec unshare --mount --net --pid --fork --kill-child sh -eu -s -- "$@" <<'INSIDE'
ip link set lo up
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/dev/shm"
mount --bind -o ro "$prefix" "$root/opt/python"
mount --bind . "$root/volviz"
chroot "$root" env -i -C /volviz PATH=/usr/bin HOME=/root LANG=C.UTF-8 \
    PYTHONHOME=/opt/python LD_LIBRARY_PATH=/opt/python/lib PYTHONPATH="/volviz:$libraries" \
    PYTHONPYCACHEPREFIX=/var/cache/python NUMBA_CACHE_DIR=/var/cache/numba \
    "$python" -m pytest -p no:cacheprovider tests/desktop/on_monado.py "$@"
INSIDE
