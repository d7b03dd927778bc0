#!/usr/bin/env bash
# Usage: dist.sh [DIR]
#
# Packs the built Worker and command for a machine without Rust, and prints the archive's path.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
out=${1:-$ROOT/dist}
mkdir -p "$out"
out=$(cd "$out" && pwd)
cd "$ROOT"

version=$(target/release/rdap-edge --version)
name=rdap-edge-${version##* }-$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
home=$work/$name

mkdir -p "$home/build" "$home/scripts" "$home/completions" "$home/man/man1"
cp target/release/rdap-edge README.md LICENSE-* rdap-edge.toml package-lock.json "$home/"
target/release/rdap-edge man >"$home/man/man1/rdap-edge.1"
target/release/rdap-edge completions bash >"$home/completions/rdap-edge.bash"
target/release/rdap-edge completions zsh >"$home/completions/_rdap-edge"
target/release/rdap-edge completions fish >"$home/completions/rdap-edge.fish"
cp -R deploy docs sample "$home/"
cp build/index.js build/index_bg.wasm "$home/build/"
cp scripts/serve.js scripts/workerd.js "$home/scripts/"
# Drop the build step, since the Worker is built already, and any namespace or account id of whoever packs it.
sed -e '/^\[build\]/,/^$/d' -e '/^id *=/d' -e '/^account_id *=/d' wrangler.toml >"$home/wrangler.toml"
node scripts/dist-package.js >"$home/package.json"
# Drops the linters from the lock file, and keeps the versions that were tested.
(cd "$home" && npm install --package-lock-only --prefer-offline --no-audit --no-fund --loglevel=error >&2)

tar -czf "$out/$name.tar.gz" -C "$work" "$name"
echo "$out/$name.tar.gz"
