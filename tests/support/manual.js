// Runs the `console` blocks of the README and the manual as a reader would, against servers on loopback.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { listen } from "../../scripts/kv-server.js";
import { root } from "../../scripts/workerd.js";
import { Account, WORKERS_DEV, project } from "./account.js";
import { binary, build, exec, sample, serve } from "./harness.js";
import { network, registry } from "./registry.js";
import { started } from "./started.js";

/** The paths of the README and of every page of the manual. */
export const PAGES = [
  "README.md",
  ...readdirSync(join(root, "docs"), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith(".md"));
/** Returns the Markdown of a page. */
export const textOf = (page) => readFileSync(join(root, page), "utf8");

/**
 * Returns each command in a page's `console` blocks, with the output that is shown below it. A command continues after
 * a line that ends in `\` or `|`.
 */
export function examples(text) {
  const blocks = [...text.matchAll(/^```console\n([^]*?)^```/gm)].map((match) => match[1]);
  const example = /^\$ ((?:.*[\\|]\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;
  return blocks.flatMap((block) => [...block.matchAll(example)].map(([, command, shown]) => ({ command, shown })));
}

/**
 * Turns the output that a page shows into a regular expression. `…` matches any text within a line, or any number of
 * lines if it stands alone.
 */
export function pattern(shown) {
  const lines = shown.trimEnd().split("\n");
  const line = (text) => `${text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*")}\\n`;
  return new RegExp(`^${lines.map((text) => (text.trim() === "…" ? "(?:.*\\n)*?" : line(text))).join("")}$`);
}

const sampleSnapshot = await build(sample);
const demo = await serve(sampleSnapshot, { SEARCH_TOKENS: "demo" });

const standIn = await registry([
  network("203.0.113.0 - 203.0.113.127", { holder: "Hikari Cable KK", abuse: "abuse@hikari.example" }),
]);

async function freePort() {
  const { address, stop } = await listen(() => {});
  stop();
  return address.split(":")[1];
}

/**
 * Sets up what the reader of one page has: a project directory, a fake account, and the server of `make run`. Returns a
 * function that runs a command there. The manual's URLs and ports are replaced by real ones in the command, and put
 * back in its output.
 */
export async function reader() {
  const [cwd, account] = [project(), await Account.start()];
  const setUp = `mkdir -p bin target/run && ln -s "${binary}" target/ && ln -s "${sampleSnapshot.directory}" target/run/8787`;
  await exec("sh", ["-c", `${setUp} && ln -s "${join(root, "tests")}" .`], { cwd });
  // The fake account shows a write at once, and has no name on workers.dev. No example may reach a real registry.
  const wrapper = `#!/bin/sh
    case $1 in deploy) set -- "$@" --wait 0 --url ${account.url};; publish|rollback|prune|purge) set -- "$@" --wait 0;; esac
    case $1 in update) set -- "$@" --config deploy/open-data.toml;; esac
    case " $* " in *" --ask "*) set -- "$@" --ask-server ${standIn.url};; esac
    exec "${binary}" "$@"`;
  writeFileSync(join(cwd, "bin/rdap-edge"), wrapper, { mode: 0o755 });
  const substitutions = [
    ["http://127.0.0.1:8787", demo.url],
    [WORKERS_DEV, account.url],
    ["8080", await freePort()],
    ["4343", await freePort()],
  ];
  const swapped = (text, pairs) =>
    pairs.reduce((all, [from, to]) => all.replace(new RegExp(`\\b${from}\\b`, "g"), to), text);
  const options = { cwd, env: { ...account.env, PATH: `${join(cwd, "bin")}:${process.env.PATH}`, LANG: "C.UTF-8" } };

  return async (command) => {
    const line = swapped(command, substitutions);
    const {
      code = 0,
      stdout,
      said = stdout,
    } = line.endsWith(" &")
      ? await started("bash", ["-c", line.slice(0, -2)], options, /(http:\S*\d)\D.*\n/)
      : await exec("bash", ["-c", `exec 2>&1; ${line}`], options);
    const output = swapped(
      said,
      substitutions.map((pair) => pair.toReversed()),
    );
    return { code, output: `${output.replace(/[ \r]+$/gm, "").trimEnd()}\n` };
  };
}
