# `make demo` and `make test` install whatever they need. Everything built goes to .build/.

export R_LIBS := $(CURDIR)/.build/library:$(R_LIBS)
export CARGO_TARGET_DIR ?= $(CURDIR)/.build/cargo
export PATH := $(PATH):$(HOME)/.cargo/bin

MANIFEST = --manifest-path src/rust/Cargo.toml
HEADER = cargo run --quiet --locked --manifest-path tools/header/Cargo.toml
PREFIX = /usr/local

.PHONY: install-c demo test lint bench document build clean setup-demo setup-test setup-bench setup-document

demo: setup-demo
	$(MAKE) build
	Rscript demo/karl.R

test: setup-test
	$(MAKE) build
	$(MAKE) install-c PREFIX=$(CURDIR)/.build/prefix
	cargo test $(MANIFEST) --locked --package rstreamrs-core
	Rscript tools/test.R

lint: setup-test
	$(MAKE) build
	cargo fmt $(MANIFEST) --all --check
	cargo check $(MANIFEST) --locked --workspace
	cargo clippy $(MANIFEST) --locked --workspace --all-targets -- -D warnings
	$(HEADER) | diff inst/include/rstreamrs.h -
	Rscript tools/lint.R

bench: setup-bench
	$(MAKE) build
	sh bench/run.sh

# Regenerates the C header, the wrappers, NAMESPACE and the help pages.
document: setup-document
	$(HEADER) > .build/rstreamrs.h && mv .build/rstreamrs.h inst/include/
	./configure
	cd src && R CMD SHLIB -o rstreamrs.so entrypoint.c unwind.c
	Rscript tools/wrappers.R
	Rscript -e 'roxygen2::roxygenise(load_code = \(path) pkgload::load_all(path, compile = FALSE, helpers = FALSE)$$env)'

install-c:
	sh tools/install-c.sh "$(PREFIX)"

build:
	mkdir -p .build/library
	R CMD INSTALL --library=.build/library .

clean:
	./cleanup
	rm -rf .build src/*.o src/*.so

setup-demo setup-test setup-bench setup-document:
	@sh tools/setup.sh $(@:setup-%=%)
