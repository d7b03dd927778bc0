#!/usr/bin/env bash
# Usage: bench.sh [PART...]
#
# Installs what the benchmarks need, and runs them. bench/main.js lists the parts, and docs/performance.md has the
# results.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need wrk wrk
need faketime faketime
[ -x /usr/bin/time ] || apt_install time
cargo build --release --locked -p rdap-edge-cli --examples
# Only the part `serve` needs icann-rdap-srv. Without arguments, every part runs.
case " ${*:-serve} " in *" serve "*) install_peer icann-rdap-srv rdap-srv ;; esac
BENCH_DIR=${BENCH_DIR:-$CACHE/bench} exec node bench/main.js "$@"
