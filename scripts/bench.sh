#!/usr/bin/env bash
# bench.sh [PART...]: the figures of docs/performance.md. bench/main.js lists the parts.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need wrk wrk
[ -x /usr/bin/time ] || apt_install time
cargo build --release --locked -p rdap-edge-cli --examples
case " ${*:-serve} " in *" serve "*) install_peer icann-rdap-srv rdap-srv ;; esac
BENCH_DIR=${BENCH_DIR:-$CACHE/bench} exec node bench/main.js "$@"
