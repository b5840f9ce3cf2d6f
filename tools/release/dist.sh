#!/bin/sh
# Builds a source tarball that installs with no network. Run by `make dist`.
set -eu

. ./tools/build/find-rust.sh
root=$PWD
stage=$root/.build/stage/rstreamrs
rm -rf "$stage"
mkdir -p "$stage"
git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$stage"

cd "$stage/src/rust"
cargo vendor --quiet --locked --versioned-dirs vendor > /dev/null
used=$(cargo tree --locked --edges normal,build --prefix none --format '{p}' \
    --target x86_64-unknown-linux-gnu --target aarch64-unknown-linux-gnu \
    --target x86_64-apple-darwin --target aarch64-apple-darwin \
    --target x86_64-pc-windows-gnu --target aarch64-pc-windows-gnullvm |
    sed -n '/^rstreamrs-/d; s/^\([^ ]*\) v\([^ ]*\).*/\1-\2/p' | sort -u)

# shellcheck disable=SC2086
(cd vendor && sh "$root/tools/release/copyrights.sh" $used) > "$stage/inst/COPYRIGHTS"

for crate in vendor/*; do
    if echo "$used" | grep -qxF "${crate#vendor/}"; then
        rm -rf "$crate/tests" "$crate/benches" "$crate/examples"
    else
        # Cargo needs only the manifest of a crate for tests or for other systems.
        find "$crate" -mindepth 1 -maxdepth 1 ! -name Cargo.toml ! -name .cargo-checksum.json -exec rm -rf {} +
        mkdir "$crate/src" && touch "$crate/src/lib.rs"
    fi
    package=$(sed 's/.*"package":"\([0-9a-f]*\)".*/\1/' "$crate/.cargo-checksum.json")
    echo "{\"files\":{},\"package\":\"$package\"}" > "$crate/.cargo-checksum.json"
done
tar -cJf vendor.tar.xz vendor
rm -rf vendor

cd "$root"
R CMD build "$stage"
