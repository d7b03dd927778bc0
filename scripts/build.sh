#!/usr/bin/env bash
# Usage: build.sh [cli|quick]
#
# Builds the command in target/release, and the Worker in build/. `cli` builds only the command. `quick` builds both
# without optimising them, in target/quick, where they cannot be mistaken for the release.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"
need_toolchains
# `make deploy` runs with the token set. The build scripts of dependencies have no need to see it.
unset CLOUDFLARE_API_TOKEN

profile=release worker=build
[ "${1:-}" != quick ] || profile=quick worker=target/quick
command=target/$profile/rdap-edge
glue=$CARGO_TARGET_DIR/glue-$profile
mkdir -p "target/$profile" "$worker"
# The fingerprints are taken first, so that an edit during the build does not count as built.
all_sources=$(release_fingerprint)
worker_sources=$(fingerprint src web)

# Setting up is mostly downloads that the command does not need, so it runs while the command compiles.
scripts/setup.sh &
setup=$!
trap wait EXIT
packages=(-p rdap-edge-cli)
# Built in one call, the two packages share their dependencies and keep every core busy.
[ "$profile" != quick ] || packages+=(-p rdap-edge-bindgen)
cargo build --profile "$profile" --locked "${packages[@]}"
wait "$setup"
if ! cmp -s "$CARGO_TARGET_DIR/$profile/rdap-edge" "$command"; then
  rm -f "$command" "target/$profile/.sources"
  cp "$CARGO_TARGET_DIR/$profile/rdap-edge" "$command"
fi
# This link always points to the command that was built last.
ln -sf "$profile/rdap-edge" target/rdap-edge
[ "${1:-}" != cli ] || exit 0

# build_wasm LTO: compiles the engine to WASM, and writes it and its JavaScript bindings to $glue.
build_wasm() {
  say "building the Worker"
  [ "$profile" = quick ] || cargo build --profile quick --locked -p rdap-edge-bindgen
  # docs/performance.md compares these compiler settings with others.
  # shellcheck disable=SC2016 # with_wasm may choose another target directory, so the inner shell expands it.
  CARGO_PROFILE_RELEASE_LTO=$1 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 CARGO_PROFILE_RELEASE_OPT_LEVEL=${WORKER_OPT_LEVEL:-3} \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=${WORKER_FEATURES:-+simd128} \
    WASM_BINDGEN_USE_JS_SYS=1 with_wasm bash -ec '
    cargo build --profile "$1" --locked --lib --target "$0"
    "$2" "$CARGO_TARGET_DIR/$0/$1/rdap_edge.wasm" "$3"' \
    "$WASM" "$profile" "$CARGO_TARGET_DIR/quick/rdap-edge-bindgen" "$glue"
}

# Skip the Worker if its sources are unchanged: wasm-opt has no cache, and would take most of a repeated build.
if [ "$worker_sources" != "$(cat "$worker/.worker-sources" 2>/dev/null)" ] ||
  [ ! -f "$worker/index_bg.wasm" ] || [ ! -f "$glue/index.js" ]; then
  if [ "$profile" = quick ]; then
    build_wasm false
    cp "$glue/index_bg.wasm" "$worker/"
  else
    build_wasm fat
    wasm-opt -O2 --all-features "$glue/index_bg.wasm" -o "$worker/index_bg.wasm"
  fi
  echo "$worker_sources" >"$worker/.worker-sources"
fi

# The Worker runs lookups on this small snapshot at start-up, so that V8 compiles them before the first request.
"$command" build src/edge/warm-up.db --strict --out "$glue/snapshot" >/dev/null
node scripts/pack-snapshot.js "$glue/snapshot" >"$glue/warm-up.js"
cp src/edge/*.js "$glue/"
esbuild "$glue/entry.js" --bundle --minify --format=esm --external:./index_bg.wasm --external:'cloudflare:*' \
  --log-level=warning --outfile="$glue/bundle.js"
# An unchanged bundle is left alone, since `wrangler dev` and running tests may be reading it.
cmp -s "$glue/bundle.js" "$worker/index.js" || cp "$glue/bundle.js" "$worker/index.js"
echo "$all_sources" >"target/$profile/.sources"
