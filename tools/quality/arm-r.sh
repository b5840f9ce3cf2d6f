#!/bin/sh
# Unpacks Debian's R for arm64 into a folder, where FOLDER/bin/R and Rscript run it under qemu. The R of this machine and
# the state of its apt stay as they are. Usage: arm-r.sh FOLDER
set -eu

mkdir -p "$1"
folder=$(cd "$1" && pwd)
root=$folder/root
home=$root/usr/lib/R
[ ! -x "$folder/bin/Rscript" ] || exit 0

packages="r-base-core r-cran-testthat r-cran-withr r-cran-callr r-cran-jsonlite r-cran-future.apply r-cran-mass"

mkdir -p "$folder/apt/lists/partial" "$folder/apt/archives/partial" "$folder/bin"
: > "$folder/apt/status"
private_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=true \
        -o APT::Sandbox::User="$(id -un)" -o Dir::State::lists="$folder/apt/lists" \
        -o Dir::State::status="$folder/apt/status" -o Dir::Cache="$folder/apt" "$@"
}
private_apt update
# shellcheck disable=SC2086
private_apt install -y --download-only --no-install-recommends $packages
rm -rf "$root"
for archive in "$folder"/apt/archives/*.deb; do dpkg -x "$archive" "$root"; done
rm -r "${folder:?}/apt"

# Links and scripts name the places that the files would have had.
find "$root" -type l -lname '/*' | while read -r link; do ln -sfn "$root$(readlink "$link")" "$link"; done
[ -e "$root/etc/R/Renviron" ] || cp "$home/etc/Renviron.ucf" "$root/etc/R/Renviron"
sed -i -E 's#/usr/(local/)?(lib|share|\$\{libnn[_a-z]*\})/R#'"$root"'&#g' \
    "$home/bin/R" "$root/etc/R/Renviron" "$root/etc/R/Makeconf"

# R starts its workers through these two programs, which this machine cannot run by itself.
libraries=$root/usr/lib/aarch64-linux-gnu
for program in "$home/bin/exec/R" "$home/bin/Rscript"; do
    mv "$program" "$program.arm"
    cat > "$program" << END
#!/bin/sh
export RHOME="$home"
exec qemu-aarch64 -L "$root" -E LD_LIBRARY_PATH="$home/lib:$libraries/blas:$libraries/lapack" "$program.arm" "\$@"
END
    chmod +x "$program"
done
ln -sf "$home/bin/R" "$home/bin/Rscript" "$folder/bin"
