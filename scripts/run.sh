#!/usr/bin/env bash
# Usage: run.sh PORT INPUT...
#
# Builds a snapshot from the inputs, and serves it from the Worker on workerd. If the inputs are small and there is no
# current release build, it makes an unoptimised one, which compiles sooner.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

# On larger inputs, an unoptimised command loses more time than its quicker compilation saves.
QUICK_KILOBYTES=1024

# Succeeds if the inputs are local and small. A URL or `--config` may stand for any amount of data, and fails `du`.
is_small() {
  local sizes
  sizes=$(du -skL -- "$@" 2>/dev/null) && [ "$(awk '{ sum += $1 } END { print sum }' <<<"$sizes")" -le $QUICK_KILOBYTES ]
}

if [ "$(cat target/release/.sources 2>/dev/null)" != "$(release_fingerprint)" ] && is_small "${@:2}"; then
  scripts/build.sh quick
  say "this is an unoptimised build: after \`make build\`, \`make run\` uses the release"
  worker=target/quick
else
  scripts/build.sh
  worker=build
fi

# Each port has its own snapshot, so that two runs can serve different inputs.
snapshot=target/run/$1
target/rdap-edge build "${@:2}" --out "$snapshot"
exec node scripts/serve.js "$snapshot" "$1" "$worker"
