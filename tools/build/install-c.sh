#!/bin/sh
# Builds the C library and installs it with its headers. Usage: install-c.sh PREFIX
set -eu

. ./tools/build/find-rust.sh

case $1 in
    /*) prefix=$1 ;;
    "~"/*) prefix=$HOME${1#"~"} ;;
    *) prefix=$(pwd)/$1 ;;
esac
root=${DESTDIR:-}$prefix
built=${CARGO_TARGET_DIR:-src/rust/target}/release

case $(uname -s) in
    Darwin) shared=librstreamrs.dylib name="-Wl,-install_name,@rpath/$shared" system="" ;;
    *) shared=librstreamrs.so name="-Wl,-soname,$shared" system="-lpthread -ldl -lm" ;;
esac
# shellcheck disable=SC2086
"$cargo" rustc $features --locked --release --manifest-path src/rust/capi/Cargo.toml \
    --crate-type staticlib,cdylib -- -C "link-arg=$name"

mkdir -p "$root/include" "$root/lib/pkgconfig"
install -m 644 inst/include/rstreamrs.h inst/include/RngStream*.h "$root/include"
install -m 644 "$built/librstreamrs.a" "$root/lib"
install -m 755 "$built/$shared" "$root/lib"
cat > "$root/lib/pkgconfig/rstreamrs.pc" << END
prefix=$prefix
libdir=\${prefix}/lib

Name: rstreamrs
Description: Independent, reproducible streams of random numbers
Version: $(sed -n 's/^Version: //p' DESCRIPTION)
Cflags: -I\${prefix}/include
Libs: -L\${libdir} -Wl,-rpath,\${libdir} -lrstreamrs
Libs.private: $system
END
echo "Installed. For pkg-config, add $prefix/lib/pkgconfig to PKG_CONFIG_PATH."
