# Sourced from the package's root. Sets $cargo and its flags $features, and puts that Rust first in $PATH, or stops
# with advice.

minimum=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)

rust_problem() {
    echo "rstreamrs needs Rust $minimum or later, but $1." >&2
    echo "Install or update it with rustup (https://rustup.rs), then try again." >&2
    exit 1
}

# Whether $PATH leads to a Rust that will do. If not, $flaw says why.
has_rust() {
    flaw="cargo was not found"
    cargo=$(command -v cargo) || return
    flaw="rustc was not found or does not run"
    rustc_version=$(rustc --version 2> /dev/null) || return
    flaw="this is $rustc_version"
    found=$(echo "$rustc_version" | sed 's/^rustc \([0-9]*\.[0-9]*\).*/\1/')
    [ "${found%.*}" -gt "${minimum%.*}" ] || [ "${found#*.}" -ge "${minimum#*.}" ]
}

# A shell that R starts from a desktop often lacks rustup's folder, or has an old system Rust before it. On Windows, R
# sets HOME to Documents, while rustup goes by USERPROFILE.
for cargo_home in "${CARGO_HOME:-}" "${HOME:-}/.cargo" "${USERPROFILE:-}/.cargo"; do
    if has_rust; then break; fi
    # pwd writes a path of Windows without the colon that would split $PATH.
    if [ -n "$cargo_home" ] && [ -d "$cargo_home/bin" ]; then PATH="$(cd "$cargo_home/bin" && pwd):$PATH"; fi
done
has_rust || rust_problem "$flaw"

# The instructions of AVX-512 need Rust 1.89.
features=""
if [ "${found%.*}" -eq 1 ] && [ "${found#*.}" -lt 89 ]; then features=--no-default-features; fi
echo "Using $("$cargo" --version) and $rustc_version"
