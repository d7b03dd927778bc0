// Programs that serve until they are stopped, and say where.

import { spawn } from "node:child_process";

import { Client } from "./client.js";
import { atEnd } from "./harness.js";

/** Starts one, with all that it starts, until the file's tests end. `said` is all that it printed by then. */
export function started(program, args, options, ready = /(http:\/\/127\.0\.0\.1:\d+)[^]*Ctrl-C/) {
  const child = spawn(program, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  atEnd(() => child.exitCode ?? process.kill(-child.pid));
  return new Promise((resolve, reject) => {
    let said = "";
    const hear = (chunk) => {
      const found = ready.exec((said += chunk));
      if (found) resolve(Object.assign(new Client(found[1]), { said }));
    };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", hear);
    child.on("error", reject).on("close", () => reject(new Error(`${program} ended: ${said}`)));
  });
}
