#!/bin/sh
# Runs the core's tests for another platform under emulation, and for ARM R's too. Usage: cross-test.sh arm|windows
set -eu

# Debian ships the standard library for these targets as source, which only its own compiler can build.
export PATH="/usr/bin:$PATH" RUSTC_BOOTSTRAP=1
. ./tools/build/find-rust.sh

case $1 in
    arm)
        target=aarch64-unknown-linux-gnu
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
        ;;
    windows)
        target=x86_64-pc-windows-gnu
        export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
        export WINEPREFIX="$PWD/.build/wine" WINEPATH="$PWD/.build/dll" WINEDEBUG=-all,err+module
        # wine looks in WINEPATH last, so one that has this library uses its own.
        mkdir -p "$WINEPATH"
        x86_64-w64-mingw32-gcc -shared tools/quality/bcryptprimitives.c -o "$WINEPATH/bcryptprimitives.dll"
        # Older compilers link two start-up objects, which cargo does not build with the standard library.
        startup="$(rustc --print sysroot)/lib/rustlib/src/rust/library/rtstartup"
        for part in rsbegin rsend; do
            [ -f "$startup/$part.rs" ] || continue
            rustc --target $target --cap-lints allow --emit obj "$startup/$part.rs" -o "$WINEPATH/$part.o"
        done
        export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS="-L native=../../.build/dll"
        ;;
esac

cargo test --manifest-path src/rust/Cargo.toml $features --locked --package rstreamrs-core --no-fail-fast \
    --target "$target" --target-dir .build/cross -Z build-std

if [ "$1" = arm ]; then sh tools/quality/arm-test.sh; fi
