#!/bin/sh
# Install the Debian packages named as arguments, and QGIS, unless they are there already.
set -eu
packages="qgis python3-qgis qgis-providers python3-numpy $*"

if ! command -v apt-get >/dev/null; then
    "${PYTHON:-python3}" -c 'import qgis.core, numpy' 2>/dev/null && exit 0
    cat >&2 <<END
This system has no apt-get, so QGIS cannot be installed for you.
Install QGIS 3.22 or later from https://qgis.org/download/ and put qgis_process on the PATH.
Then name the Python that can import qgis:  make PYTHON=/path/to/python3 demo
On Debian the packages would be: $packages
END
    exit 1
fi

missing=
for package in $packages; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
