// Runs a page's `console` blocks as its reader would, on loopback.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { listen } from "../../scripts/kv-server.js";
import { root } from "../../scripts/workerd.js";
import { Account, WORKERS_DEV, project } from "./account.js";
import { binary, build, exec, sample, serve } from "./harness.js";
import { started } from "./started.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(root, "docs"), { recursive: true }).map((it) => `docs/${it}`),
].filter((name) => name.endsWith(".md"));
export const textOf = (page) => readFileSync(join(root, page), "utf8");

/** Each command, which goes on after a line that ends in `\` or `|`, and the output shown below it. */
export function examples(text) {
  const blocks = [...text.matchAll(/^```console\n([^]*?)^```/gm)].map((it) => it[1]);
  const example = /^\$ ((?:.*[\\|]\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;
  return blocks.flatMap((block) => [...block.matchAll(example)].map(([, command, shown]) => ({ command, shown })));
}

/** `…` stands for any text in a line, and alone in its line for any lines. */
export function pattern(shown) {
  const lines = shown.trimEnd().split("\n");
  const line = (text) => `${text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*")}\\n`;
  return new RegExp(`^${lines.map((text) => (text.trim() === "…" ? "(?:.*\\n)*?" : line(text))).join("")}$`);
}

const sampleSnapshot = await build(sample);
const demo = await serve(sampleSnapshot, { SEARCH_TOKENS: "demo" });

async function freePort() {
  const { address, stop } = await listen(() => {});
  stop();
  return address.split(":")[1];
}

/** A directory and an account of the page's own, beside `make run`. Returns what runs a command there. */
export async function reader() {
  const [cwd, account] = [project(), await Account.start()];
  const setUp = `mkdir -p bin target/run && ln -s "${binary}" target/ && ln -s "${sampleSnapshot.directory}" target/run/8787`;
  await exec("sh", ["-c", `${setUp} && ln -s "${join(root, "tests")}" .`], { cwd });
  // The stand-in needs no time to spread a write, and has no name on workers.dev.
  const wrapper = `#!/bin/sh
    case $1 in deploy) set -- "$@" --wait 0 --url ${account.url};; publish|rollback|prune|purge) set -- "$@" --wait 0;; esac
    exec "${binary}" "$@"`;
  writeFileSync(join(cwd, "bin/rdap-edge"), wrapper, { mode: 0o755 });
  const places = [
    ["http://127.0.0.1:8787", demo.url],
    [WORKERS_DEV, account.url],
    ["8080", await freePort()],
    ["4343", await freePort()],
  ];
  const swapped = (text, pairs) =>
    pairs.reduce((all, [from, to]) => all.replace(new RegExp(`\\b${from}\\b`, "g"), to), text);
  const options = { cwd, env: { ...account.env, PATH: `${join(cwd, "bin")}:${process.env.PATH}`, LANG: "C.UTF-8" } };

  return async (command) => {
    const line = swapped(command, places);
    const {
      code = 0,
      stdout,
      said = stdout,
    } = line.endsWith(" &")
      ? await started("bash", ["-c", line.slice(0, -2)], options, /(http:\S*\d)\D.*\n/)
      : await exec("bash", ["-c", `exec 2>&1; ${line}`], options);
    const output = swapped(
      said,
      places.map((pair) => pair.toReversed()),
    );
    return { code, output: `${output.replace(/[ \r]+$/gm, "").trimEnd()}\n` };
  };
}
