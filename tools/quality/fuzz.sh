#!/bin/sh
# Fuzzes the decoders. Usage: fuzz.sh SECONDS_EACH. Run by `make fuzz`.
set -eu

. ./tools/build/find-rust.sh
cargo fuzz --version > /dev/null 2>&1 || cargo install --locked cargo-fuzz
corpus=$PWD/.build/corpus
mkdir -p "$corpus/packed" "$corpus/json" "$corpus/csv" "$corpus/log"
cp tests/testthat/fixtures/stored/checkpoint-3/log-* "$corpus/log"
cp tests/testthat/fixtures/stored/*.csv "$corpus/csv"
Rscript -e 'library(rstreamrs)' \
    -e 'streams <- readRDS("tests/testthat/fixtures/stored/packed.rds")' \
    -e 'streams$sobol <- `rstream.packed<-`(rstream.create(1, kind = "sobol"), TRUE)' \
    -e 'for (kind in setdiff(names(streams), "runif")) {
          writeBin(unlist(streams[[kind]]@pack), file.path(".build/corpus/packed", kind))
          rstream.write(streams[[kind]], file.path(".build/corpus/json", paste0(kind, ".json")))
        }' \
    -e 'write.csv(do.call(rbind, rstream.seeds(3, seed = 1)), ".build/corpus/csv/matrix.csv")' \
    -e 'set.seed(1); write.table(t(.Random.seed), ".build/corpus/csv/twister.csv", col.names = FALSE)'

# The decoders have no unsafe code, so no sanitizer and no nightly compiler is needed.
cd src/rust
for target in packed json csv log; do
    cargo fuzz run --sanitizer none "$target" "$corpus/$target" -- \
        "-max_total_time=$1" "-artifact_prefix=$corpus/$target-"
done
