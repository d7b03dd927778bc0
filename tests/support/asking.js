// Runs `lookup --ask` against a stand-in registry, on a snapshot like one of open data.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { join } from "node:path";

import { jsonLines } from "./data.js";
import { atEnd, binary, build, cli, exec, file, scratch } from "./harness.js";
import { network } from "./registry.js";

/** Writes a statistics file of 1 December 2021. Each row is `COUNTRY|TYPE|START|COUNT|DATE|STATUS|ID`. */
export const statistics = (rir, rows) =>
  file(
    [`2|${rir}|20211201|${rows.length}|19830101|20211201|+0000`, ...rows.map((row) => `${rir}|${row}`), ""].join("\n"),
  );

/**
 * Builds a snapshot in which RIPE has 11.1.0.0/16, ARIN 11.2.0.0/16, LACNIC 11.3.0.0/16, APNIC 11.4.0.0/16 and AFRINIC
 * 11.5.0.0/16. Each is announced by its holder's AS, from AS101 to AS105, and none has a mailbox.
 */
export function openData(...more) {
  const rirs = ["ripencc", "arin", "lacnic", "apnic", "afrinic"].map((rir, at) => ({ rir, number: at + 1 }));
  const files = rirs.map(({ rir, number }) =>
    statistics(rir, [
      `NL|asn|10${number}|1|20100101|allocated|ID${number}`,
      `NL|ipv4|11.${number}.0.0|65536|20100101|allocated|ID${number}`,
      `NL|ipv6|2a0${number}::|32|20100101|allocated|ID${number}`,
      `|ipv4|12.${number}.0.0|65536||available|`,
    ]),
  );
  const lines = (line) => file(rirs.map(line).join(""));
  const routes = lines(({ number }) => `11.${number}.0.0/16\t10${number}\n`);
  return build(
    ...files,
    routes,
    lines(({ number }) => `10${number} CARRIER-${number}, NL\n`),
    ...more,
  );
}

/** Returns the reply of a registry that has a network of its own for every IPv4 address. */
export const ownNetwork = (address, options) => ({
  body: network(`${address} - ${address}`, { holder: "Customer", abuse: `abuse@${address}.example`, ...options }),
});

/**
 * Returns a user with an empty cache. `start(server, args, options)` starts a lookup that asks `server`, with waits a
 * hundred times shorter unless `options.scale` says otherwise. `ask` also waits for its success, and adds its `rows`
 * and the list of their members `asked`. `startOpen` returns a process whose input stays open, and `onTerminal` runs
 * one on a terminal.
 */
export function user({ directory }) {
  const home = scratch("home");
  const cache = join(home, process.platform === "darwin" ? "Library/Caches" : ".cache", "rdap-edge/answers");
  const command = ({ url }) => ["lookup", directory, "--ask", "--ask-server", url];
  const environment = (scale = 0.01) => ({ HOME: home, RDAP_EDGE_ASK_WAIT_SCALE: `${scale}` });
  const start = (server, args, { scale, env, ...options } = {}) =>
    cli([...command(server), ...args], { env: { ...environment(scale), ...env }, ...options });
  function startOpen(server) {
    const child = spawn(binary, command(server), { env: environment() });
    atEnd(() => child.kill());
    return child;
  }
  const onTerminal = (server, args) =>
    exec("python3", ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", binary, ...command(server), ...args], {
      env: { ...environment(), TERM: "xterm" },
    });
  async function ask(...args) {
    const { code, stdout, stderr } = await start(...args);
    assert.equal(code, 0, stderr);
    const rows = jsonLines(stdout);
    return { rows, asked: rows.map((row) => row.asked), stderr };
  }
  return { cache, start, startOpen, onTerminal, ask };
}
