#!/bin/sh
# Installs the Rust that one task needs, where that is ours to do. Usage: setup-rust.sh TASK
set -eu

. ./tools/build/apt.sh

minimum=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)

is_usable() {
    (. ./tools/build/find-rust.sh) > /dev/null 2>&1
}

# Another toolchain would come before Debian's in PATH, so installing that would not help.
is_up_to_apt() {
    command -v apt-get > /dev/null && ! command -v rustup > /dev/null &&
        case $(command -v rustc) in "" | /usr/bin/rustc | /bin/rustc | */lib/rust-1.*/bin/rustc) ;; *) false ;; esac
}

# The packages that may hold a compiler, in the order of choice. Debian 12 keeps a newer Rust for its browsers, which
# replaces the usual one. Ubuntu 24.04 has several beside the usual one, as rustc-1.85, rustc-1.89 and so on.
compilers() {
    echo rustc rustc-web
    apt-cache pkgnames rustc-1. | grep -Ex 'rustc-1\.[0-9]+' | sort -t . -k 2 -n -r
}

# The package of a part that goes with $compiler. With rustc-1.85, cargo is cargo-1.85 and rust-src is rust-1.85-src.
debian_name() {
    suffix=${compiler#rustc}
    case $1 in
        rust-*) echo "rust$suffix-${1#rust-}" ;;
        *) echo "$1$suffix" ;;
    esac
}

# Takes "Installed" or "Candidate", and parts. Whether apt knows $compiler and those parts so, in a version that will do.
has_parts() {
    state=$1
    shift
    for part in rustc "$@"; do
        version=$(LC_ALL=C apt-cache policy "$(debian_name "$part")" | sed -n "s/^ *$state: \([0-9]\)/\1/p")
        [ -n "$version" ] && dpkg --compare-versions "$version" ge "$minimum" || return 1
    done
}

# Takes the parts that are wanted beside the compiler, by their usual names in Debian.
install_from_debian() {
    # Only the first that is installed counts, since find-rust.sh takes that one.
    for compiler in $(compilers); do
        has_parts Installed "$@" && return
        has_parts Installed cargo && break
    done
    if is_installed rustup; then
        echo "This needs Debian's own Rust, and apt would remove the package rustup for it." >&2
        exit 1
    fi
    apt_update
    for compiler in $(compilers); do
        has_parts Candidate "$@" || continue
        packages=$compiler
        for part; do packages="$packages $(debian_name "$part")"; done
        echo "Installing with apt: $packages"
        # shellcheck disable=SC2086
        apt_install $packages
        return
    done
    echo "apt has no Rust $minimum or later." >&2
}

if [ "$1" = arm ] || [ "$1" = windows ]; then
    install_from_debian cargo rust-src
elif ! is_up_to_apt; then
    if [ "$1" = lint ] && command -v rustup > /dev/null; then
        cargo fmt --version > /dev/null 2>&1 || rustup component add rustfmt
        cargo clippy --version > /dev/null 2>&1 || rustup component add clippy
    fi
elif [ "$1" = lint ]; then
    install_from_debian cargo rustfmt rust-clippy
elif ! is_usable; then
    install_from_debian cargo
fi

. ./tools/build/find-rust.sh
