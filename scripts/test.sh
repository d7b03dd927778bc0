#!/usr/bin/env bash
# Every test: Rust natively and on 32-bit WASM, then the built Worker on workerd.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need openssl openssl
need bzip2 bzip2
need xz xz-utils
need python3 python3
find_chromium() { command -v chromium || command -v chromium-browser || command -v google-chrome; }
[ -n "${CHROMIUM:-$(find_chromium)}" ] || apt_install chromium fonts-dejavu-core
export CHROMIUM=${CHROMIUM:-$(find_chromium)}

# The release profile, so that `make build` has compiled the dependencies already.
cargo test --release --locked --workspace
cargo build --release --locked -p rdap-edge-cli --example generate
with_wasm cargo test --locked --lib --target "$WASM"
node --test --test-concurrency=2 --test-reporter=spec tests/*.test.js

[ -d "$RDAP_EDGE_DATA/stats" ] ||
  say "skipped, for want of real files in RDAP_EDGE_DATA: tests/real.test.js, and two comparisons with OpenSSL in tests/rpki.test.js"
