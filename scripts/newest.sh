#!/bin/sh
# Run a command with conda-forge's QGIS, which has the newest libraries. It is installed if need be.
#
#   newest.sh python -m pytest              with the PROJ database that this QGIS brings
#   newest.sh --database python -m pytest   with the newest PROJ database
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${NEWEST:-$root/.venv/newest}
qgis=$folder/qgis

if ! command -v micromamba >/dev/null; then
    cat >&2 <<END
micromamba is needed to install conda-forge's QGIS. Install it as
https://mamba.readthedocs.io describes, and put it on the PATH.
END
    exit 1
fi

create() {
    prefix=$1
    shift
    echo "Installing from conda-forge: $*"
    micromamba create --yes --quiet --prefix "$prefix" --override-channels -c conda-forge "$@" >/dev/null
}

if ! cmp -s "$root/requirements-dev.txt" "$folder/installed"; then
    create "$qgis" "qgis=3.44" matplotlib-base pyproj pip
    create "$folder/proj" proj
    # QGIS and GDAL are compiled against this numpy, so pip must leave it alone.
    "$qgis/bin/python" -c "import numpy; print('numpy==' + numpy.__version__)" >"$folder/constraints.txt"
    "$qgis/bin/python" -m pip install -q --root-user-action=ignore -c "$folder/constraints.txt" -r "$root/requirements-dev.txt"
    # conda-forge's PROJ has no grids, and the tests need EGM96. Debian's proj-data has it.
    for data in "$qgis/share/proj" "$folder/proj/share/proj"; do
        cp "${EGM96:-/usr/share/proj/egm96_15.gtx}" "$data"
    done
    cp "$root/requirements-dev.txt" "$folder/installed"
fi

data=$qgis/share/proj
if [ "$1" = --database ]; then
    data=$folder/proj/share/proj
    shift
fi
# Activating the environment sets both variables, and would let PROJ fetch grids.
exec micromamba run --prefix "$qgis" env PROJ_NETWORK=OFF PROJ_DATA="$data" "$@"
