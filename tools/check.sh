#!/bin/sh
# Checks the tarball as CRAN would, with no network. Run by `make check`.
set -eu

tarball=$PWD/rstreamrs_$(sed -n 's/^Version: //p' DESCRIPTION).tar.gz
rm -rf .build/check
mkdir -p .build/check/src/contrib
cd .build/check

# An empty repository stands in for CRAN's index.
: > src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$PWD'))" > profile.R
export R_PROFILE_USER="$PWD/profile.R" _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export R_RD4PDF=times,hyper
# The crates must build from the tarball alone.
unset CARGO_TARGET_DIR
R CMD check --as-cran "$tarball"
grep -qx 'Status: OK' rstreamrs.Rcheck/00check.log
