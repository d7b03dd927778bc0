#!/usr/bin/env bash
# run.sh PORT INPUT...: compiles the inputs, and serves them from the Worker on workerd.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

# Past this, an unoptimised command loses more time than its compilation saved.
QUICK_KILOBYTES=1024

# A URL or a list of sources may stand for any amount.
is_little() {
  local sizes
  sizes=$(du -skL -- "$@" 2>/dev/null) && [ "$(awk '{ sum += $1 } END { print sum }' <<<"$sizes")" -le $QUICK_KILOBYTES ]
}

if [ "$(cat target/release/.sources 2>/dev/null)" != "$(release_fingerprint)" ] && is_little "${@:2}"; then
  scripts/build.sh quick
  say "this is an unoptimised build: after \`make build\`, \`make run\` uses the release"
  worker=target/quick
else
  scripts/build.sh
  worker=build
fi

# One snapshot per port, so that two runs can serve different inputs.
snapshot=target/run/$1
target/rdap-edge build "${@:2}" --out "$snapshot"
exec node scripts/serve.js "$snapshot" "$1" "$worker"
