#!/bin/sh
# Installs the package into R for ARM, and runs R's tests under qemu. cross-test.sh calls this, once it has set cargo up.
set -eu

arm=$PWD/.build/arm
sh tools/quality/arm-r.sh "$arm"

cat > "$arm/Makevars" << END
CC = aarch64-linux-gnu-gcc
STATLIB = $PWD/.build/cross/aarch64-unknown-linux-gnu/release/librstreamrs_r.a
END
mkdir -p "$arm/library"
on_arm() {
    R_MAKEVARS_USER="$arm/Makevars" R_LIBS="$arm/library" R_LIBS_USER="$arm/library" PATH="$arm/bin:$PATH" "$@"
}
on_arm env CARGO_TARGET_DIR="$PWD/.build/cross" CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu CARGO_UNSTABLE_BUILD_STD=std \
    R CMD INSTALL --clean .

# Emulation is slow, so these are the tests that CRAN would run, in the files that concern numbers and native code.
# qemu 7.2 aborts if a fork starts a thread while its parent has a second one, such as the timer of the package cli.
on_arm env CLI_NO_THREAD=true Rscript -e 'stopifnot(R.version$arch == "aarch64")' -e 'testthat::test_dir(
    "tests/testthat", "^(draw|published|session|stored|stream|study-lapply)", "check",
    package = "rstreamrs", load_package = "installed"
)'
Rscript -e 'testthat::test_dir("tests/arm", reporter = "check")'
