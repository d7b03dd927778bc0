#!/usr/bin/env bash
# Formatting, lints and type checks, with every warning an error.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"
scripts/setup.sh
need shellcheck shellcheck

cargo fmt --all --check
rustfmt --edition 2024 --check fuzz/targets/*.rs
cargo clippy --locked --workspace --all-targets -- -D warnings
with_wasm cargo clippy --locked --all-targets --target "$WASM" -- -D warnings
prettier --check --log-level warn '**/*.{js,css,html}'
eslint --max-warnings 0 .
tsc
shellcheck -x .ci/run scripts/*.sh
