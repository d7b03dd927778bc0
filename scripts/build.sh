#!/usr/bin/env bash
# Builds the command, and then the Worker unless the argument is `cli`.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"
scripts/setup.sh

cargo build --release --locked -p rdap-edge-cli
built=$CARGO_TARGET_DIR/release/rdap-edge
if ! cmp -s "$built" target/release/rdap-edge; then
  mkdir -p target/release
  rm -f target/release/rdap-edge
  cp "$built" target/release/rdap-edge
fi
[ "${1:-}" != cli ] || exit 0

glue=$CARGO_TARGET_DIR/glue

# build_wasm OPT_LEVEL TARGET_FEATURES. docs/performance.md compares the choices.
build_wasm() {
  say "building the Worker"
  # shellcheck disable=SC2016 # with_wasm may choose another target directory, so the inner shell expands it.
  CARGO_PROFILE_RELEASE_LTO=fat CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 CARGO_PROFILE_RELEASE_OPT_LEVEL=$1 \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=$2 WASM_BINDGEN_USE_JS_SYS=1 with_wasm bash -ec '
    cargo build --release --locked --lib --target "$0"
    wasm-bindgen "$CARGO_TARGET_DIR/$0/release/rdap_edge.wasm" --out-dir "$1" --out-name index --target web \
      --no-typescript --experimental-reset-state-function --force-enable-abort-handler' "$WASM" "$glue"
  mkdir -p build
  wasm-opt -O2 --all-features "$glue/index_bg.wasm" -o build/index_bg.wasm
}

settings=("${WORKER_OPT_LEVEL:-3}" "${WORKER_FEATURES:-+simd128}")
# wasm-opt has no cache of its own, and takes longer than all the rest of a second run.
sources="${settings[*]} $(find src web Cargo.toml Cargo.lock scripts/build.sh -type f | sort | xargs cat | cksum)"
if [ "$sources" != "$(cat build/.sources 2>/dev/null)" ] || [ ! -f build/index_bg.wasm ] || [ ! -f "$glue/index.js" ]; then
  build_wasm "${settings[@]}"
  echo "$sources" >build/.sources
fi

target/release/rdap-edge build src/edge/warm-up.db --strict --out "$glue/snapshot" >/dev/null
node scripts/pack-snapshot.js "$glue/snapshot" >"$glue/warm-up.js"
cp src/edge/*.js "$glue/"
esbuild "$glue/entry.js" --bundle --minify --format=esm --external:./index_bg.wasm --external:'cloudflare:*' \
  --log-level=warning --outfile="$glue/bundle.js"
# Left alone if it is the same, since `wrangler dev` and running tests may be reading it.
cmp -s "$glue/bundle.js" build/index.js || cp "$glue/bundle.js" build/index.js
