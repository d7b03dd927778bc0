#!/usr/bin/env bash
# Runs every test: the Rust tests natively and on 32-bit WASM, then tests/ against the built Worker on workerd.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need openssl openssl
need bzip2 bzip2
need xz xz-utils
need python3 python3
need curl curl
need jq jq
need faketime faketime
need whois whois
need mmdblookup mmdb-bin
find_chromium() { command -v chromium || command -v chromium-browser || command -v google-chrome; }
[ -n "${CHROMIUM:-$(find_chromium)}" ] || apt_install chromium fonts-dejavu-core
export CHROMIUM=${CHROMIUM:-$(find_chromium)}

# The test runner must match the library's version. With --locked, its dependencies do not resolve.
version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
if ! grep -qs "^\"wasm-bindgen-cli $version " "$CACHE/tools/.crates.toml"; then
  say "installing wasm-bindgen-cli $version in $CACHE/tools"
  CARGO_TARGET_DIR=$CACHE/tools/target CARGO_PROFILE_DEV_DEBUG=false \
    cargo install --quiet --debug --root "$CACHE/tools" --version "$version" wasm-bindgen-cli
  rm -rf "$CACHE/tools/target"
fi

# These use the release profile, because `make build` has compiled its dependencies already.
cargo test --release --locked --workspace --exclude rdap-edge-bindgen
cargo build --release --locked -p rdap-edge-cli --example generate
with_wasm cargo test --locked --lib --target "$WASM"
# tests/first-run.test.js needs the quick build. The second call points target/rdap-edge back at the release.
scripts/build.sh quick
scripts/build.sh cli
node --test --test-concurrency=2 --test-reporter=spec tests/*.test.js

[ -d "$RDAP_EDGE_DATA/stats" ] ||
  say "skipped, for want of real files in RDAP_EDGE_DATA: each test that is marked so above"
