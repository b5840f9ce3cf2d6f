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
        case $(command -v rustc) in "" | /usr/bin/rustc | /bin/rustc) ;; *) false ;; esac
}

# Debian 12 keeps a newer Rust for its browsers, under other names. The two sets exclude each other.
debian_name() {
    case $compiler:$1 in
        rustc-web:rust-*) echo "rust-web-${1#rust-}" ;;
        rustc-web:*) echo "$1-web" ;;
        *) echo "$1" ;;
    esac
}

is_new_enough() {
    version=$(LC_ALL=C apt-cache policy "$1" | sed -n "s/^ *$2: \([0-9]\)/\1/p")
    [ -n "$version" ] && dpkg --compare-versions "$version" ge "$minimum"
}

# Takes the parts that are wanted beside the compiler, by their usual names in Debian.
install_from_debian() {
    for compiler in rustc rustc-web; do
        is_new_enough $compiler Installed || continue
        complete=true
        for part; do is_installed "$(debian_name "$part")" || complete=false; done
        if $complete; then return; fi
    done
    if is_installed rustup; then
        echo "This needs Debian's own Rust, and apt would remove the package rustup for it." >&2
        exit 1
    fi
    apt_update
    for compiler in rustc rustc-web; do
        is_new_enough $compiler Candidate || continue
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
