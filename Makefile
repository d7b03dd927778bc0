# Every target sets up whatever is missing first. Tools and caches go to ~/.cache/rdap-edge.
INPUT ?= sample
PORT ?= 8787

.PHONY: run test build lint bench interop fuzz

run: build
	@scripts/run.sh $(PORT) $(INPUT)

build:
	@scripts/build.sh

test: build
	@scripts/test.sh

lint:
	@scripts/lint.sh

bench: build
	@scripts/bench.sh $(ONLY)

interop: build
	@scripts/interop.sh

fuzz:
	@scripts/fuzz.sh $(TARGETS)
