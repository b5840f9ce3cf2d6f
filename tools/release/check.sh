#!/bin/sh
# Checks the tarball as CRAN would, with no network. Run by `make check`.
set -eu

root=$PWD
tarball=$root/rstreamrs_$(sed -n 's/^Version: //p' DESCRIPTION).tar.gz
rm -rf .build/check
mkdir -p .build/check/src/contrib .build/check/web/packages
cd .build/check

# An empty repository stands in for CRAN's index.
: > src/contrib/PACKAGES
Rscript -e 'saveRDS(data.frame(Package = character(), Maintainer = character()), "web/packages/packages.rds")'
echo "options(repos = c(CRAN = 'file://$PWD'))" > profile.R
export R_PROFILE_USER="$PWD/profile.R" _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export R_RD4PDF=times,hyper
# The check loads Rmpi, and Open MPI leaves a folder behind wherever this points.
export OMPI_MCA_orte_tmpdir_base="$PWD" OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl=self
# Flags with which R itself was built, such as Ubuntu's -mno-omit-leaf-frame-pointer, are not the package's. They go in a
# file, since Debian's R sets this variable anew as it starts.
echo "_R_CHECK_COMPILATION_FLAGS_KNOWN_='$(R CMD config CFLAGS) $(R CMD config CPPFLAGS)'" > check.Renviron
export R_CHECK_ENVIRON="$PWD/check.Renviron"
# The crates must build from the tarball alone.
unset CARGO_TARGET_DIR
_R_CHECK_FORCE_SUGGESTS_=false R CMD check --as-cran "$tarball"
# Debian has no mirai, rsimsum, simEd, simmer or targets. A note that only these are missing is the one finding allowed.
log=rstreamrs.Rcheck/00check.log
if ! grep -qx 'Status: OK' $log; then
    grep -qx 'Status: 1 NOTE' $log
    tr '\n' ' ' < $log |
        grep -Eq 'suggested but not available for checking:([^a-zA-Z*]*(mirai|rsimsum|simEd|simmer|targets))+[^a-zA-Z*]*[*]'
fi
# Only R 4.6 and later would warn of it.
if find rstreamrs.Rcheck/00_pkg_src -name librstreamrs_r.a | grep .; then
    echo "The build left its static library behind." >&2
    exit 1
fi

# The last commit must also install from git, into an empty library elsewhere, and work from there.
library=$(mktemp -d)
trap 'rm -rf "$library"' EXIT
cd "$library"
export R_LIBS="$library"
Rscript -e 'remotes::install_git(commandArgs(TRUE), git = "external", dependencies = FALSE, upgrade = "never")' \
    -e 'demo("karl", package = "rstreamrs", lib.loc = getwd(), echo = FALSE, ask = FALSE)' "file://$root"
