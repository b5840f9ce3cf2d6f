#!/bin/sh
# Runs a selection of dieharder's tests. Usage: dieharder.sh WORDS KEYED_WORDS [PATTERN], with two programs
# and a pattern that picks cases by name. Run by `make quality`; see docs/quality.md.
set -eu

words=$1
keyed=$2
pattern=${3:-.}
tests="0 1 3 8 10 11 12 15 16 100 101 202 203 206"

# Prints the tests that a command's words did not pass. dieharder extends a weak result until it passes or
# fails, so only the rows with the most samples count.
failures() {
    for test in $tests; do
        "$@" 2> /dev/null | dieharder -g 200 -Y 1 -k 2 -d "$test" | awk -F '|' -v test="$test" '
            /PASSED|WEAK|FAILED/ {
                if ($4 + 0 > samples) { samples = $4 + 0; bad = 0 }
                if ($6 !~ /PASSED/) bad = 1
            }
            END { if (bad || !samples) printf " %s", test }'
    done
}

status=0
# Takes the name of a case and its command. Only the control must fail.
judge() {
    name=$1
    shift
    echo "$name" | grep -qE "$pattern" || return 0
    failed=$(failures "$@")
    echo "$name: failed${failed:- none}"
    case $name:$failed in
        control*:) status=1 ;;
        control*:* | *:) ;;
        *) status=1 ;;
    esac
}

judge "control, acorn with stride 2^64, 64 streams" "$words" acorn 64 stride=18446744073709551616
for kind in mrg32k3a acorn ceicg dcmt eicg lcg mlfg mt19937 philox well512a well19937a; do
    for streams in 1 64; do judge "$kind, $streams streams" "$words" $kind $streams; done
done
# Only these are made quickly enough, and are as many as dieharder needs. short-runs.R tests the others.
for layout in streams substreams children; do
    for kind in mrg32k3a philox; do judge "$kind, short $layout" "$words" $kind $layout; done
done
for way in person event day across; do judge "keyed, $way" "$keyed" $way; done
exit $status
