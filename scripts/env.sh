# shellcheck shell=bash
# The other scripts source this file. It says where tools and build caches live, and defines their shared functions.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${RDAP_EDGE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rdap-edge}
WASM=wasm32-unknown-unknown

# Each checkout has its own build directory, or cargo would mistake one checkout's output for another's.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$CACHE/target-$(printf %s "$ROOT" | cksum | cut -d' ' -f1)}
export PATH=$ROOT/node_modules/.bin:$CACHE/tools/bin:$CACHE/peers/bin:$PATH
# The real registry files are not part of the repository. Tests that need them are skipped if they are absent.
export RDAP_EDGE_DATA=${RDAP_EDGE_DATA:-$ROOT/../shared/data}

export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER=wasm-bindgen-test-runner
export WRANGLER_SEND_METRICS=false CLOUDFLARE_CF_FETCH_ENABLED=false WRANGLER_HIDE_BANNER=true

say() { printf '==> %s\n' "$*" >&2; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

need_toolchains() {
  command -v cargo >/dev/null || fail "Rust is missing: install it from https://rustup.rs"
  command -v npm >/dev/null || fail "npm is missing: install Node.js from https://nodejs.org"
}

# fingerprint PATH...: prints a checksum of these sources and of the settings that they are built with.
fingerprint() {
  echo "${WORKER_OPT_LEVEL:-3} ${WORKER_FEATURES:-+simd128}" \
    "$(cd "$ROOT" && find "$@" Cargo.toml Cargo.lock scripts/build.sh scripts/bindgen -type f | sort | xargs cat | cksum)"
}
release_fingerprint() { fingerprint src web data-builder/src data-builder/Cargo.toml deploy/open-data.toml; }

has_wasm_target() { [ -d "$(rustc --print target-libdir --target "$WASM")" ]; }

# Runs a command with a Rust toolchain that can build for wasm32.
with_wasm() {
  if has_wasm_target; then
    "$@"
  else
    PATH=$CACHE/debian/bin:$PATH \
      CARGO_TARGET_DIR=$CARGO_TARGET_DIR/debian \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$CACHE/debian/bin/rust-lld \
      "$@"
  fi
}

apt_install() {
  command -v apt-get >/dev/null || fail "please install: $*"
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  say "installing Debian packages: $*"
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# need COMMAND PACKAGE...: installs the packages unless the command exists.
need() { command -v "$1" >/dev/null || apt_install "${@:2}"; }

# install_peer CRATE BINARY [FLAG...]: installs another project's program, to test or measure against. A crate
# without @VERSION is taken to be one of ICANN's, at the last release that builds with Rust 1.95.
install_peer() {
  [ -x "$CACHE/peers/bin/$2" ] && return
  say "installing $1 in $CACHE/peers"
  local crate=$1
  [[ $crate == *@* ]] || crate+=@0.0.30
  CARGO_TARGET_DIR=$CACHE/peers/target cargo install --quiet --locked --root "$CACHE/peers" "${@:3}" "$crate"
}
