#!/usr/bin/env bash
# run.sh PORT INPUT...: compiles the inputs, and serves them from the Worker on workerd.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"

# One snapshot per port, so that two runs can serve different inputs.
snapshot=$ROOT/target/run/$1
"$ROOT/target/release/rdap-edge" build "${@:2}" --out "$snapshot"
exec node "$ROOT/scripts/serve.js" "$snapshot" "$1"
