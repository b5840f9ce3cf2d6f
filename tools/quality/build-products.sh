#!/bin/sh
# Fails if git tracks something that a build makes. Run from the repository's root by `make lint`.
set -eu

tracked=$(git -c core.quotePath=false ls-files)
types=$(printf '%s\n' "$tracked" | file --mime-type --no-pad --files-from -)
ignored=$(git ls-files --cached --ignored --exclude-per-directory=.gitignore)
compiled='x-(object|coff|archive|sharedlib|executable|pie-executable|mach-binary|dosexec)|.*portable-executable'

found=$(
    printf '%s\n' "$ignored" | sed -n 's/.$/&: matches .gitignore/p'
    printf '%s\n' "$types" | sed -En "s#:[[:space:]]+application/($compiled)\$#: is compiled code#p"
    printf '%s\n' "$tracked" | awk '
        { tracked[$0] }
        END { for (name in tracked) if ((name ".in") in tracked) print name ": is made from " name ".in" }'
)
if [ -n "$found" ]; then
    printf 'git tracks build products. Remove them with `git rm --cached`:\n%s\n' "$found" >&2
    exit 1
fi
