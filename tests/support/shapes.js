// Generates shapes, which are legal inputs that are awkward to build. The scripts in tests/cases/limits define them.

import { readdirSync } from "node:fs";
import { join } from "node:path";

import { root } from "../../scripts/workerd.js";
import { binary, exec, scratch, succeeds } from "./harness.js";

/** Writes the named shape at the given size to a scratch file, and returns its path. */
export async function shape(name, size) {
  const path = scratch(name);
  await succeeds(
    exec("sh", [
      "-c",
      'python3 "$0" "$1" "$2" >"$3"',
      join(root, "tests/cases/limits/shapes.py"),
      name,
      `${size}`,
      path,
    ]),
  );
  return path;
}

/** Writes the named shape of routing data at the given size to scratch files, and returns their paths. */
export async function routingShape(name, size) {
  const directory = scratch(name);
  await succeeds(exec("python3", [join(root, "tests/cases/limits/routing_shapes.py"), name, `${size}`, directory]));
  return readdirSync(directory).map((entry) => join(directory, entry));
}

/** Runs the command on two threads, under the limits that these flags of `ulimit` set. */
export const capped = (limits, args) =>
  exec("bash", ["-c", `trap "" XFSZ; ulimit ${limits}; exec "$0" "$@"`, binary, ...args], {
    env: { RAYON_NUM_THREADS: "2" },
  });
