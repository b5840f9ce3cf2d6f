#!/bin/sh
# Builds the Rust library from src/. Usage: cargo-build.sh CARGO TARGET_DIR [CARGO_FLAG...]
set -eu

cargo=$1
target_dir=$2
shift 2
# cargo takes the first rustc in $PATH, which must be the one that configure has checked.
PATH=$(cd .. && . ./tools/build/find-rust.sh > /dev/null && echo "$PATH")

# A release carries its crates. It needs no network, and writes nothing to the user's home.
if [ -f rust/vendor.tar.xz ]; then
    trap 'rm -rf vendor .cargo' EXIT
    tar -xJf rust/vendor.tar.xz
    mkdir -p .cargo
    printf '%s\n' '[source.crates-io]' 'replace-with = "vendored"' \
        '[source.vendored]' 'directory = "vendor"' > .cargo/config.toml
    CARGO_HOME="$(pwd)/.cargo"
    export CARGO_HOME
    set -- --offline "$@"
fi

"$cargo" build --jobs 2 --locked --release --lib --manifest-path rust/Cargo.toml \
    --target-dir "$target_dir" "$@"
