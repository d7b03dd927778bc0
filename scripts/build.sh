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

# build_worker OPT_LEVEL TARGET_FEATURES. docs/performance.md compares the choices.
build_worker() {
  local glue=$CARGO_TARGET_DIR/glue
  say "building the Worker"
  # shellcheck disable=SC2016 # with_wasm may choose another target directory, so the inner shell expands it.
  CARGO_PROFILE_RELEASE_LTO=fat CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 CARGO_PROFILE_RELEASE_OPT_LEVEL=$1 \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=$2 WASM_BINDGEN_USE_JS_SYS=1 with_wasm bash -ec '
    cargo build --release --locked --lib --target "$0"
    wasm-bindgen "$CARGO_TARGET_DIR/$0/release/rdap_edge.wasm" --out-dir "$1" --out-name index --target web \
      --no-typescript --experimental-reset-state-function --force-enable-abort-handler' "$WASM" "$glue"
  mkdir -p build
  wasm-opt -O2 --all-features "$glue/index_bg.wasm" -o build/index_bg.wasm
  cp -r src/edge/entry.js src/edge/warm-up "$glue/"
  esbuild "$glue/entry.js" --bundle --minify --format=esm --external:./index_bg.wasm --external:'cloudflare:*' \
    --loader:.bin=binary --log-level=warning --outfile=build/index.js
}

if [ "${1:-worker}" = worker ]; then
  settings=("${WORKER_OPT_LEVEL:-3}" "${WORKER_FEATURES:-+simd128}")
  # wasm-opt has no cache of its own, and takes longer than all the rest of a second run.
  sources="${settings[*]} $(find src web Cargo.toml Cargo.lock scripts/build.sh -type f | sort | xargs cat | cksum)"
  if [ "$sources" != "$(cat build/.sources 2>/dev/null)" ] || [ ! -f build/index_bg.wasm ]; then
    build_worker "${settings[@]}"
    echo "$sources" >build/.sources
  fi
fi
