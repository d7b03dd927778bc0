#!/usr/bin/env bash
# Installs whatever is missing to build and run the Worker. A second run does nothing.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need_toolchains
mkdir -p "$CACHE"

# Debian ships the sources of the standard library but no wasm32 build, so this builds one.
build_debian_toolchain() {
  local dir=$CACHE/debian lld
  apt_install rustc-web cargo-web rust-web-src rust-web-clippy
  lld=$(find "$(rustc --print sysroot)/lib/rustlib" -name rust-lld | head -n 1)
  [ -n "$lld" ] || fail "no rust-lld in the Rust toolchain: install Rust from https://rustup.rs"

  say "building the wasm32 standard library in $dir"
  rm -rf "$dir"
  local lib=$dir/sysroot/lib/rustlib/$WASM/lib
  mkdir -p "$dir/bin" "$dir/empty/src" "$lib"
  printf '[package]\nname = "empty"\nedition = "2021"\n[workspace]\n' >"$dir/empty/Cargo.toml"
  : >"$dir/empty/src/lib.rs"
  (cd "$dir/empty" && RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Cembed-bitcode=yes CARGO_TARGET_DIR=target \
    /usr/bin/cargo build --quiet --release --target "$WASM" -Zbuild-std=std,panic_abort,test)
  find "$dir/empty/target/$WASM" \( -name 'lib*.rlib' -o -name 'lib*.rmeta' \) ! -name 'libempty*' -exec cp {} "$lib" \;
  ln -s "$(dirname "$(/usr/bin/rustc --print target-libdir)")" "$dir/sysroot/lib/rustlib/"
  rm -rf "$dir/empty"

  ln -s /usr/bin/cargo /usr/bin/rustdoc "$dir/bin/"
  printf '#!/bin/sh\nexec "%s" "$@"\n' "$lld" >"$dir/bin/rust-lld"
  printf '#!/bin/sh\nexec /usr/bin/rustc --sysroot "%s" "$@"\n' "$dir/sysroot" >"$dir/bin/rustc"
  printf '#!/bin/sh\nSYSROOT="%s" exec /usr/bin/cargo-clippy "$@"\n' "$dir/sysroot" >"$dir/bin/cargo-clippy"
  chmod +x "$dir/bin/rust-lld" "$dir/bin/rustc" "$dir/bin/cargo-clippy"
  /usr/bin/rustc --version >"$dir/version"
}

debian_toolchain_is_current() {
  [ -f "$CACHE/debian/version" ] && [ "$(/usr/bin/rustc --version 2>/dev/null)" = "$(cat "$CACHE/debian/version")" ]
}

add_target_with_rustup() {
  command -v rustup >/dev/null || return 1
  say "adding the $WASM target with rustup"
  # Behind a firewall rustup hangs instead of failing. macOS has no `timeout`.
  local limit=()
  command -v timeout >/dev/null && limit=(timeout "${RUSTUP_SECONDS:-90}")
  ${limit[@]+"${limit[@]}"} rustup target add "$WASM"
}

if ! has_wasm_target && ! debian_toolchain_is_current && ! add_target_with_rustup; then
  say "rustup could not add $WASM; using Debian's Rust for the Worker"
  build_debian_toolchain
fi

if ! cmp -s package-lock.json node_modules/.installed; then
  say "installing wrangler, workerd, Node.js 22 and the linters in node_modules"
  npm ci --no-audit --no-fund --loglevel=error
  cp package-lock.json node_modules/.installed
fi
