#!/bin/sh
# Installs the Debian or Ubuntu packages of the named groups, or says the one command that does.
set -eu

command -v dpkg-query >/dev/null 2>&1 || exit 0 # Elsewhere, see "Installing" in the README.

# Two runs of apt at once would fail, so a second run of this script waits.
exec 9<"$0"
flock 9

missing=""
for group in "$@"; do
    case $group in
        venv) packages="python3-venv" ;;
        draw) packages="libegl1 libgl1 libgl1-mesa-dri" ;;
        npm) packages="npm ca-certificates" ;;
        test) packages="chromium fonts-dejavu-core fonts-wqy-microhei libatomic1 xvfb xdotool openssl poppler-utils postgresql" ;;
        *) packages=$group ;;
    esac
    for package in $packages; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
            missing="$missing $package"
    done
done
[ -n "$missing" ] || exit 0

install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends$missing"
echo "Installing$missing" >&2
if [ "$(id -u)" = 0 ]; then
    sh -c "$install" >/dev/null
elif sudo -n true 2>/dev/null; then
    sudo sh -c "$install" >/dev/null
else
    echo "That needs more rights. Please run: sudo apt-get install$missing" >&2
    exit 1
fi
