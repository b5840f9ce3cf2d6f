# Each target installs what it needs and this machine lacks. Everything built goes to .build/.

export R_LIBS := $(CURDIR)/.build/library$(if $(R_LIBS),:$(R_LIBS))
export CARGO_TARGET_DIR ?= $(CURDIR)/.build/cargo

PREFIX = /usr/local
FUZZ_SECONDS = 60
WORKSPACE = --manifest-path src/rust/Cargo.toml
# The crates outside the workspace, which stay out of releases.
TOOL_CRATES = bench/core src/rust/fuzz tools/build/header
# Rust is looked for at each use, since a target may have just installed it in a folder of its own.
FIND_RUST = . ./tools/build/find-rust.sh > /dev/null
HEADER = $(FIND_RUST) && cargo run --quiet --locked --manifest-path tools/build/header/Cargo.toml
SETUP = @sh tools/build/setup.sh

.PHONY: demo test test-slurm test-arm test-windows install install-c lint document dist check bench quality harden \
	fuzz clean build build-c

demo:
	$(SETUP) build
	$(MAKE) build
	Rscript demo/karl.R

test:
	$(SETUP) test
	$(MAKE) build build-c
	$(FIND_RUST) && cargo test $(WORKSPACE) $$features --locked --package rstreamrs-core
	Rscript tools/quality/test.R

# Debian keeps the daemons in a folder that is only in root's PATH.
test-slurm: PATH := $(PATH):/usr/sbin
test-slurm:
	$(SETUP) slurm
	$(MAKE) build
	sh tests/slurm/cluster.sh Rscript -e 'testthat::test_dir("tests/slurm", reporter = "check")'

test-arm:
	$(SETUP) arm
	$(MAKE) build
	sh tools/quality/cross-test.sh arm

test-windows:
	$(SETUP) windows
	sh tools/quality/cross-test.sh windows

# Into the user's own R library. Someone who cannot install the tools for vignettes still gets the package.
install:
	$(SETUP) build
	$(SETUP) vignettes || true
	R_LIBS= Rscript tools/build/install.R

install-c:
	sh tools/build/install-c.sh "$(PREFIX)"

lint:
	$(SETUP) lint
	sh tools/quality/build-products.sh
	$(MAKE) build
	$(FIND_RUST) && cargo check $(WORKSPACE) $$features --locked --workspace
	$(FIND_RUST) && for crate in src/rust $(TOOL_CRATES); do \
		cargo fmt --manifest-path $$crate/Cargo.toml --all --check && \
		cargo clippy --manifest-path $$crate/Cargo.toml $$features --locked --workspace --all-targets \
			-- -D warnings || exit; \
	done
	$(HEADER) | diff inst/include/rstreamrs.h -
	Rscript tools/quality/layers.R
	Rscript tools/quality/lint.R

# Regenerates the C header, the R wrappers, NAMESPACE and the help pages.
document:
	$(SETUP) document
	header=$$($(HEADER)) && printf '%s\n' "$$header" > inst/include/rstreamrs.h
	Rscript -e 'pkgbuild::compile_dll(force = TRUE, debug = FALSE); roxygen2::roxygenise()'

dist:
	$(SETUP) dist
	sh tools/release/dist.sh

check: dist
	$(SETUP) check
	sh tools/release/check.sh

bench:
	$(SETUP) bench
	$(MAKE) build build-c
	sh bench/run.sh $(ONLY)

quality:
	$(SETUP) quality
	$(MAKE) build build-c
	cc -O2 tools/quality/words.c -Iinst/include .build/prefix/lib/librstreamrs.a -lpthread -ldl -lm -o .build/words
	$(FIND_RUST) && cargo build $(WORKSPACE) $$features --locked --release \
		--package rstreamrs-core --example keyed-words
	sh tools/quality/dieharder.sh .build/words $(CARGO_TARGET_DIR)/release/examples/keyed-words "$(ONLY)"
	Rscript tools/quality/short-runs.R
	Rscript tools/quality/false-alarms.R
	Rscript tools/quality/stopping.R
	Rscript tools/quality/resampling.R
	Rscript tools/quality/sampling.R
	Rscript tools/quality/verification.R

harden:
	$(SETUP) harden
	$(MAKE) build
	Rscript tools/quality/harden.R memory
	Rscript tools/quality/harden.R entries
	Rscript tools/quality/harden.R torture
	R --debugger="valgrind --error-exitcode=1" --no-echo -f tools/quality/harden.R --args tests

fuzz:
	$(SETUP) build
	$(MAKE) build
	sh tools/quality/fuzz.sh $(FUZZ_SECONDS)

clean:
	./cleanup
	rm -rf .build src/*.o src/*.so

build:
	mkdir -p .build/library
	R CMD INSTALL --library=.build/library .

build-c:
	sh tools/build/install-c.sh .build/prefix
