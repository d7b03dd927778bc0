// Starts programs that print their URL and then serve until they are stopped.

import { spawn } from "node:child_process";

import { Client } from "./client.js";
import { atEnd } from "./harness.js";

/**
 * Starts a program, and resolves to a `Client` once its output matches `ready`, whose first group is the URL. The
 * client's `said` is the output so far. The program and its children are stopped when the file's tests end.
 */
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
