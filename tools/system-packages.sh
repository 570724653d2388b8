#!/bin/sh
# Installs the Debian packages given as arguments when run as root, and otherwise says how.
[ "$(uname)" = Linux ] || exit 0

if ! command -v dpkg-query >/dev/null; then
    echo "If rendering or compiling fails, install your system's equivalent of these Debian packages: $*" >&2
    exit 0
fi

missing=
for package; do
    dpkg-query --show --showformat '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
    echo "Installing$missing"
    export DEBIAN_FRONTEND=noninteractive
    apt-get -qq update
    apt-get -qq install --yes --no-install-recommends -o DPkg::Lock::Timeout=120 $missing >/dev/null
else
    echo "Packages that this needs are not installed. Run: sudo apt-get install$missing" >&2
fi
