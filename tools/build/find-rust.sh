# Sourced from the package's root. Sets $cargo and its flags $features, or stops with advice.

minimum=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)
# A shell that R starts from a desktop often lacks rustup's folder.
PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"

rust_problem() {
    echo "rstreamrs needs Rust $minimum or later, but $1." >&2
    echo "Install or update it with rustup (https://rustup.rs), then try again." >&2
    exit 1
}

cargo=$(command -v cargo) || rust_problem "cargo was not found"
rustc_version=$(rustc --version 2> /dev/null) || rust_problem "rustc was not found or does not run"
found=$(echo "$rustc_version" | sed 's/^rustc \([0-9]*\.[0-9]*\).*/\1/')
if [ "${found%.*}" -le "${minimum%.*}" ] && [ "${found#*.}" -lt "${minimum#*.}" ]; then
    rust_problem "this is $rustc_version"
fi
# The instructions of AVX-512 need Rust 1.89.
features=""
if [ "${found%.*}" -eq 1 ] && [ "${found#*.}" -lt 89 ]; then features=--no-default-features; fi
echo "Using $("$cargo" --version) and $rustc_version"
