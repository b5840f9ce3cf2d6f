#!/bin/sh
# Runs a selection of dieharder's tests on each kind's defaults, on one stream and on 64 streams
# interleaved. Usage: dieharder.sh WORDS_PROGRAM. Run by `make quality`; see docs/quality.md.
set -eu

words=$1
tests="0 1 3 8 10 11 12 15 16 100 101 202 203 206"

# Prints the tests that did not pass. dieharder extends a weak result until it passes or fails, so
# only the rows with the most samples count.
failures() {
    for test in $tests; do
        "$words" "$@" | dieharder -g 200 -Y 1 -k 2 -d "$test" | awk -F '|' -v test="$test" '
            /PASSED|WEAK|FAILED/ {
                if ($4 + 0 > samples) { samples = $4 + 0; bad = 0 }
                if ($6 !~ /PASSED/) bad = 1
            }
            END { if (bad || !samples) printf " %s", test }'
    done
}

control=$(failures acorn 64 stride=18446744073709551616)
echo "acorn with stride 2^64, 64 streams: failed${control:- none}"
status=0
[ -n "$control" ] || status=1
for kind in mrg32k3a acorn ceicg dcmt mlfg mt19937 well512a well19937a; do
    for streams in 1 64; do
        failed=$(failures $kind $streams)
        echo "$kind, $streams streams: failed${failed:- none}"
        [ -z "$failed" ] || status=1
    done
done
exit $status
