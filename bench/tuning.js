// Measures the alternatives for the block size, the codec, the checksum and the compiler's settings.

import { readFileSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import zlib from "node:zlib";

import { root, startWorker } from "../scripts/workerd.js";
import { firstRequest, scatteredPage, uploadBytes } from "./budgets.js";
import { alternate, benchDirectory, requestsPerSecond, run, table } from "./measure.js";
import { WARM_LOOKUPS, constantWorker, pastResponseCache } from "./throughput.js";
import { built, cli, generated } from "./workloads.js";

/** Prints the snapshot's size and the rate of uniform lookups for each block size. */
export async function blocks() {
  const { inputs, probes } = await generated(1e6);
  const snapshot = join(benchDirectory, "tuning");
  const rows = [];
  for (const kibibytes of [6, 12, 24, 48]) {
    const report = JSON.parse(
      (await run(cli, ["build", ...inputs, "--out", snapshot, "--json", "--block-bytes", String(kibibytes << 10)]))
        .stdout,
    );
    const worker = await startWorker({ directory: snapshot });
    const [uniform] = await alternate(3, [() => requestsPerSecond(worker.url, probes, 2)]);
    await worker.stop();
    rows.push([kibibytes, report.bytes / 1e6, report.blocks, uniform]);
  }
  rmSync(snapshot, { recursive: true });
  table("Block size, at 1 million objects", ["KiB", "Snapshot, MB", "Blocks", "Uniform lookups, /s"], rows);
}

/**
 * @param {string} script
 * @param {Record<string, string>} variables
 */
const shell = (script, variables = {}) =>
  run("bash", ["-ec", `. scripts/env.sh; ${script}`], { cwd: root, env: { ...process.env, ...variables } });

/** Prints how fast each codec and checksum runs in WASM on a snapshot's blocks, and the size of its input. */
export async function codecs() {
  const out = resolve(benchDirectory, "codecs");
  await shell(`RUSTFLAGS=-Ctarget-feature=+simd128 with_wasm bash -c 'cargo build --release --target $0 --example codecs &&
    wasm-bindgen --target nodejs --out-dir "$1" "$CARGO_TARGET_DIR/$0/release/examples/codecs.wasm"' "$WASM" "${out}"`);
  /** @type {{lz4: (raw: Uint8Array) => Uint8Array, repeat: (job: string, input: Uint8Array, length: number, times: number) => number}} */
  const wasm = createRequire(import.meta.url)(join(out, "codecs.js"));
  const { snapshot } = await built(await generated(1e6));
  const compressed = readdirSync(snapshot)
    .filter((name) => name.startsWith("b-"))
    .slice(0, 400)
    .map((name) => readFileSync(join(snapshot, name)));
  // A stored block has five bytes before its DEFLATE stream: the codec and the raw length.
  const raw = compressed.map((bytes) => zlib.inflateRawSync(bytes.subarray(5)));
  const jobs = Object.entries({
    deflate: compressed.map((bytes) => bytes.subarray(5)),
    zstd: raw.map((bytes) => zlib.zstdCompressSync(bytes)),
    lz4: raw.map(wasm.lz4),
    blake3: compressed,
    xxh3: compressed,
  });
  const micros = await alternate(
    7,
    jobs.map(([job, inputs]) => async () => {
      const start = performance.now();
      inputs.forEach((input, at) => wasm.repeat(job, input, raw[at].length, 5));
      return ((performance.now() - start) * 1000) / inputs.length / 5;
    }),
  );
  const mean = (/** @type {Uint8Array[]} */ values) =>
    values.reduce((sum, bytes) => sum + bytes.length, 0) / values.length;
  table(
    `Codecs and checksums in WASM, on blocks of ${Math.round(mean(raw))} bytes`,
    ["", "Bytes a block", "Microseconds a block"],
    jobs.map(([job, inputs], at) => [job, mean(inputs), micros[at]]),
  );
}

/** Rebuilds and measures the Worker with each setting. The default comes last, so it is what stays in build/. */
export async function compiler() {
  const { snapshot, probes } = await built(await generated(1e6));
  const rows = [];
  for (const [level, features] of [
    ["s", "+simd128"],
    ["3", "-simd128"],
    ["3", "+simd128"],
  ]) {
    await shell("scripts/build.sh", { WORKER_OPT_LEVEL: level, WORKER_FEATURES: features });
    const ours = await startWorker({ directory: snapshot });
    const warm = probes.slice(0, WARM_LOOKUPS);
    const constant = await constantWorker(ours.url, warm);
    const [hot, baseline] = await alternate(
      5,
      [ours, constant].map(
        ({ url }) =>
          () =>
            requestsPerSecond(url, pastResponseCache(warm), 2),
      ),
    );
    await Promise.all([ours.stop(), constant.stop()]);
    const first = await firstRequest(snapshot, (n) => probes[n]);
    rows.push([
      `opt-level ${level}, ${features}`,
      uploadBytes() / 1e3,
      hot / baseline,
      first.cpu,
      await scatteredPage(snapshot, probes),
    ]);
  }
  table(
    "Compiler settings",
    ["", "Upload, KB", "Written anew, ratio", "CPU of the first lookup, ms", "CPU of a scattered page, ms"],
    rows,
  );
}
