#!/usr/bin/env bash
# Builds the command and the Worker, or only the one that is named: `cli` or `worker`.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"
scripts/setup.sh

if [ "${1:-cli}" = cli ]; then
  cargo build --release --locked -p rdap-edge-cli
  built=$CARGO_TARGET_DIR/release/rdap-edge
  if ! cmp -s "$built" target/release/rdap-edge; then
    mkdir -p target/release
    rm -f target/release/rdap-edge
    cp "$built" target/release/rdap-edge
  fi
fi

if [ "${1:-worker}" = worker ]; then
  # wasm-opt has no cache of its own, and takes longer than all the rest of a second run.
  sources=$(find src web Cargo.toml Cargo.lock scripts/build.sh -type f | sort | xargs cat | cksum)
  if [ "$sources" != "$(cat build/.sources 2>/dev/null)" ] || [ ! -f build/index_bg.wasm ]; then
    say "building the Worker"
    CARGO_PROFILE_RELEASE_LTO=fat CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=+simd128 \
      with_wasm worker-build --release
    echo "$sources" >build/.sources
  fi
fi
