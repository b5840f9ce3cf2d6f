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

# Ubuntu's packages rustc-1.85, rustc-1.89 and so on keep their programs in /usr/lib/rust-1.85/bin and its like. Prints
# the newest such folder beside any in $PATH, and a colon, or else nothing.
versioned_rust() (
    newest=""
    newest_minor=0
    IFS=:
    for folder in $PATH; do
        for root in "${folder%/*}"/lib/rust-1.*; do
            minor=${root##*/rust-1.}
            case $minor in *[!0-9]*) continue ;; esac
            if [ -x "$root/bin/rustc" ] && [ -x "$root/bin/cargo" ] && [ "$minor" -gt "$newest_minor" ]; then
                newest="$root/bin:"
                newest_minor=$minor
            fi
        done
    done
    echo "$newest"
)

# A shell that R starts from a desktop often lacks rustup's folder, or has an old system Rust before it. On Windows, R
# sets HOME to Documents, while rustup goes by USERPROFILE.
for cargo_home in "${CARGO_HOME:-}" "${HOME:-}/.cargo" "${USERPROFILE:-}/.cargo"; do
    if has_rust; then break; fi
    # pwd writes a path of Windows without the colon that would split $PATH.
    if [ -n "$cargo_home" ] && [ -d "$cargo_home/bin" ]; then PATH="$(cd "$cargo_home/bin" && pwd):$PATH"; fi
done
if ! has_rust; then PATH=$(versioned_rust)$PATH; fi
has_rust || rust_problem "$flaw"

# The instructions of AVX-512 need Rust 1.89.
features=""
if [ "${found%.*}" -eq 1 ] && [ "${found#*.}" -lt 89 ]; then features=--no-default-features; fi
echo "Using $("$cargo" --version) and $rustc_version"
