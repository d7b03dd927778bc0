# Every target sets up whatever is missing first. Tools and caches go to ~/.cache/rdap-edge.
INPUT ?= sample
PORT ?= 8787

.PHONY: run check test build dist deploy lint bench interop installed fuzz

run:
	@scripts/run.sh $(PORT) $(INPUT)

build:
	@scripts/build.sh

dist: build
	@scripts/dist.sh

deploy: build
	@target/release/rdap-edge deploy $(FLAGS)

check:
	@scripts/check.sh $(ONLY)

test: build
	@scripts/test.sh

lint:
	@scripts/lint.sh

bench: build
	@scripts/bench.sh $(ONLY)

interop: build
	@scripts/interop.sh

installed:
	@scripts/installed.sh

fuzz:
	@scripts/fuzz.sh $(TARGETS)
