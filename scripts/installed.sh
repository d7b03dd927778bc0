#!/usr/bin/env bash
# Installs the command outside the checkout, once from `cargo package` and once from the last commit, and tests both
# copies.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"
scripts/setup.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cargo package --quiet --locked --allow-dirty --no-verify -p rdap-edge -p rdap-edge-cli --target-dir "$work"
for crate in "$work"/package/*.crate; do tar -xzf "$crate" -C "$work"; done

cd "$work"
# A debug build will do, since the question is only whether a package has all its files.
install() { CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --target-dir "$CACHE/installed" "$@"; }
# The engine is not on crates.io, so the dependency is patched to the package that was just made.
install --root packaged --path rdap-edge-cli-* --config "patch.crates-io.rdap-edge.path='$(echo "$work"/rdap-edge-[0-9]*)'"
install --root cloned --locked --git "file://$ROOT" rdap-edge-cli

cd "$ROOT"
INSTALLED="$work/packaged/bin/rdap-edge:$work/cloned/bin/rdap-edge" node --test --test-reporter=spec tests/installed/*.test.js
