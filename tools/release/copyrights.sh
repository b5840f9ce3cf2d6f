#!/bin/sh
# Prints a release's file COPYRIGHTS, to which DESCRIPTION refers. Usage: copyrights.sh CRATE_FOLDER...
set -eu

# The strings of one key of a manifest, which may run over several lines.
field() {
    awk -F '"' -v key="$1 = " '
        index($0, key) == 1 { inside = 1 }
        inside && NF > 2 { printf "%s%s", separator, $2; separator = "; " }
        inside && /[]"]$/ { exit }' "$crate/Cargo.toml"
}

# The notices in the licence files, but for the blanks in the Apache licence's appendix.
notices() {
    find "$crate" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copy*' \) -exec awk '
        { sub(/^[ \t]+/, ""); sub(/[ \t\r]+$/, "") }
        /^Copyright (\([cC]\)|©|[0-9])/ { print "  " $0 }' {} + | sort -u
}

cat << END
The authors, copyright holders and licences of the Rust crates in src/rust/vendor.tar.xz, which also has
the texts of the licences. A few crates under the MIT licence ship no copy of it, so it follows the list.
END
for crate; do
    authors=$(field authors)
    licence=$(field license)
    repository=$(field repository)
    printf '\n%s\n  Authors: %s\n  Licence: %s\n  Source: %s\n' "$crate" \
        "${authors:-the contributors to its source}" "${licence:?$crate names none}" "${repository:?$crate names none}"
    notices
done
echo
sed -n '/^Permission/,$p' "$(dirname "$0")/../../LICENSE.md"

printf '\nThe direction numbers of the kind "sobol" are under this licence:\n\n'
sed -En 's|^//( (.*))?$|\2|p' "$(dirname "$0")/../../src/rust/core/src/generators/sobol/joe_kuo.rs"
