#!/bin/sh
# Runs the benchmarks named as arguments, or all. `make bench` sets up what they need.
# For Intel MKL as a rival: pip install mkl-devel, and set MKL_LIBRARY to its libmkl_rt.
# For NumPy: set PYTHON to an interpreter that has it, unless python3 does.
set -eu

. ./tools/build/find-rust.sh
export PKG_CONFIG_PATH="$PWD/.build/prefix/lib/pkgconfig"
export RSTREAMRS_LIBRARY="$PWD/.build/prefix/lib/librstreamrs.so"
export MKL_THREADING_LAYER=SEQUENTIAL

all="studies workers backends growth checkpoints verification measures sampling accelerated hook calls switches draws peers variates core kinds simulations compiled"
# shellcheck disable=SC2086
[ $# -gt 0 ] || set -- $all
for name in "$@"; do
    echo "== $name"
    case $name in
        core) cargo run $features --quiet --release --locked --manifest-path bench/core/Cargo.toml ;;
        *) Rscript "bench/$name.R" ;;
    esac
done
