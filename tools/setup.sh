#!/bin/sh
# Installs what one task needs and this machine lacks. Usage: setup.sh demo|test|bench|document
set -eu

. ./tools/find-rust.sh

# Pairs of a command and the Debian package that has it.
tools="R:r-base-dev cc:build-essential make:build-essential"
case $1 in
    demo) r_packages="" ;;
    test)
        tools="$tools git:git mpirun:openmpi-bin"
        r_packages="testthat withr callr jsonlite lintr future future.batchtools progressr Rmpi snow"
        r_packages="$r_packages future.apply doRNG BiocParallel Rcpp"
        ;;
    bench) r_packages="bench dqrng future.apply" ;;
    document) r_packages="roxygen2" ;;
esac

missing_tools() {
    for pair in $tools; do
        command -v "${pair%:*}" > /dev/null || echo "${pair#*:}"
    done
}

missing_r_packages() {
    if command -v Rscript > /dev/null; then
        # shellcheck disable=SC2086
        Rscript -e 'cat(Filter(function(p) !nzchar(system.file(package = p)), commandArgs(TRUE)))' $r_packages
    else
        echo "$r_packages"
    fi
}

debian_name() {
    case $1 in
        BiocParallel) echo r-bioc-biocparallel ;;
        *) echo "r-cran-$1" | tr '[:upper:]' '[:lower:]' ;;
    esac
}

install_with_apt() {
    wanted=$(missing_tools)
    # R can be there without its headers and compilers.
    if command -v R > /dev/null && [ "$(R RHOME)" = /usr/lib/R ] &&
        ! dpkg-query -W -f '${Status}' r-base-dev 2> /dev/null | grep -q 'ok installed'; then
        wanted="$wanted r-base-dev"
    fi
    for package in $(missing_r_packages); do
        wanted="$wanted $(debian_name "$package")"
    done
    # shellcheck disable=SC2086
    set -- $wanted
    [ $# -gt 0 ] || return 0
    echo "Installing with apt: $*"
    sudo=""
    if [ "$(id -u)" -ne 0 ]; then
        command -v sudo > /dev/null || {
            echo "That needs root, and there is no sudo. Ask for: apt-get install $*" >&2
            exit 1
        }
        sudo=sudo
    fi
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

install_from_cran() {
    absent=$(missing_tools)
    if [ -n "$absent" ]; then
        # shellcheck disable=SC2086
        echo "Please install your system's equivalent of these Debian packages:" $absent >&2
        exit 1
    fi
    absent=$(missing_r_packages)
    [ -n "$absent" ] || return 0
    echo "Installing from CRAN into .build/library: $absent"
    mkdir -p .build/library
    # shellcheck disable=SC2086
    Rscript tools/install-r-packages.R $absent
}

if command -v apt-get > /dev/null; then install_with_apt; else install_from_cran; fi

if [ "$1" = test ] && command -v rustup > /dev/null; then
    cargo fmt --version > /dev/null 2>&1 || rustup component add rustfmt
    cargo clippy --version > /dev/null 2>&1 || rustup component add clippy
fi
