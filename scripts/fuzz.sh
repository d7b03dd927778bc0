#!/usr/bin/env bash
# Usage: fuzz.sh [TARGET...]
#
# Runs the named cargo-fuzz targets, or all of them. Each runs for FUZZ_SECONDS, and FUZZ_JOBS run at a time.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

command -v cargo-fuzz >/dev/null || cargo install --quiet --debug --root "$CACHE/tools" cargo-fuzz
scripts/build.sh cli
cp Cargo.lock fuzz/
export CARGO_TARGET_DIR=$CACHE/fuzz/target CORPUS=$CACHE/fuzz/corpus FUZZ_SECONDS=${FUZZ_SECONDS:-600}
# Our own code has no `unsafe`, so it needs no sanitizer. Without one, the stable compiler will do.
cargo fuzz build --sanitizer none --codegen-units 16

# Seed each target's corpus: with the files of fuzz/seeds.txt, then with URLs, containers and decompressed blocks.
for target in $(cargo fuzz list); do mkdir -p "$CORPUS/$target"; done
while read -r target patterns; do
  # shellcheck disable=SC2086 # The patterns are meant to expand.
  cp $patterns "$CORPUS/$target/"
done <fuzz/seeds.txt
split -l 1 --filter="tr -d '\n' >\$FILE" fuzz/urls.txt "$CORPUS/url/seed-"
for tool in gzip bzip2 xz zstd; do
  command -v $tool >/dev/null && tar -C tests/fixtures -c dn42.db | $tool >"$CORPUS/container/$tool"
done
tar -C tests/fixtures -cb 1 dn42.db >"$CORPUS/container/tar"
rm -f "$CORPUS/container/seed.zip"
python3 -m zipfile -c "$CORPUS/container/seed.zip" tests/fixtures/dn42.db
target/release/rdap-edge build sample --block-bytes 512 --out "$CACHE/fuzz/sample" >/dev/null
for block in "$CACHE"/fuzz/sample/b-*; do
  node -e 'fs.writeFileSync(process.argv[2], zlib.inflateRawSync(fs.readFileSync(process.argv[1]).subarray(5)))' \
    "$block" "$CORPUS/block/$(basename "$block")"
done

BINARIES=$CARGO_TARGET_DIR/$(rustc -vV | sed -n 's/^host: //p')/release
export BINARIES RAYON_NUM_THREADS=1
# shellcheck disable=SC2016 # The inner shell expands these.
if [ $# -gt 0 ]; then printf '%s\n' "$@"; else cargo fuzz list; fi | xargs -P "${FUZZ_JOBS:-2}" -n 1 bash -c '
  "$BINARIES/$0" "$CORPUS/$0" -max_total_time="$FUZZ_SECONDS" -max_len=16384 -artifact_prefix="$CORPUS/$0-" 2>"$CORPUS/$0.log" ||
    { echo "$0: FAILED, see $CORPUS/$0.log"; exit 1; }
  echo "$0: $(tail -n 1 "$CORPUS/$0.log")"'
