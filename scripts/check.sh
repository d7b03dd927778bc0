#!/usr/bin/env bash
# check.sh [FILTER]: the checks to run after each change, which are formatting, lints and Rust's unit tests.
# With a filter, it runs only the unit tests whose names contain that text.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

[ $# -gt 0 ] || scripts/lint.sh
cargo test --quiet --locked --workspace --exclude rdap-edge-bindgen --lib -- "$@"
