#!/bin/sh
# Installs what one task needs and this machine lacks. Usage: setup.sh TASK
set -eu

. ./tools/build/apt.sh

sh tools/build/setup-rust.sh "$1"

# Pairs of a command and the Debian package that has it.
tools="R:r-base-dev cc:build-essential make:build-essential"
# Debian packages that have no command. Other systems go without them.
libraries=""
r_packages=""
# Debian packages that start a daemon of the same name, which no task wants.
services=""

compiled="c++:build-essential pkg-config:pkg-config mpirun:openmpi-bin"
testing="testthat withr callr jsonlite future future.apply future.batchtools progressr Rmpi snow"
testing="$testing doRNG BiocParallel Rcpp R6 data.table lme4 bit64 dplyr glue haven mgcv furrr doParallel"
case $1 in
    build) ;;
    vignettes) tools="$tools pandoc:pandoc" r_packages=rmarkdown ;;
    test | lint)
        tools="$tools $compiled git:git file:file ps:procps python3:python3"
        libraries=libopenmpi-dev r_packages="$testing lintr"
        ;;
    document) r_packages="roxygen2 pkgbuild" ;;
    dist) tools="$tools git:git xz:xz-utils pandoc:pandoc" libraries=pngquant r_packages="knitr rmarkdown ggplot2" ;;
    check)
        tools="$tools qpdf:qpdf tidy:tidy checkbashisms:devscripts pdflatex:texlive-latex-base"
        libraries="texlive-latex-recommended texlive-fonts-recommended texinfo" r_packages="$testing remotes ggplot2"
        ;;
    bench)
        tools="$tools $compiled" libraries="libopenmpi-dev libsprng2"
        r_packages="bench callr dqrng MASS future.apply Rcpp"
        ;;
    quality) tools="$tools dieharder:dieharder" r_packages="callr knitr future" ;;
    harden) tools="$tools valgrind:valgrind" r_packages=$testing ;;
    slurm)
        tools="$tools munged:munge slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client ip:iproute2 unshare:util-linux"
        services="munge slurmctld slurmd" r_packages="testthat withr future.batchtools"
        ;;
    arm)
        tools="$tools qemu-aarch64:qemu-user aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu"
        libraries=libc6-dev-arm64-cross r_packages="testthat withr"
        ;;
    windows) tools="wine:wine x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32" libraries=wine64 ;;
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
    # Debian's R can be there without its headers and compilers.
    if [ "$(R RHOME 2> /dev/null)" = /usr/lib/R ]; then libraries="$libraries r-base-dev"; fi
    for package in $libraries; do
        is_installed "$package" || wanted="$wanted $package"
    done
    for package in $(missing_r_packages); do
        wanted="$wanted $(debian_name "$package")"
    done
    # shellcheck disable=SC2086
    set -- $wanted
    [ $# -gt 0 ] || return 0
    echo "Installing with apt: $*"
    apt_update
    new_services=$(for service in $services; do is_installed "$service" || echo "$service"; done)
    apt_install "$@"
    for service in $new_services; do
        is_installed "$service" || continue
        as_root service "$service" stop > /dev/null
        as_root update-rc.d "$service" disable
    done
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
    Rscript tools/build/install-r-packages.R $absent
}

if command -v apt-get > /dev/null; then install_with_apt; fi
# Also for an R that is not Debian's, and so does not see apt's packages.
install_from_cran
