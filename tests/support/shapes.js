// Generates shapes, which are legal inputs that are awkward to build. tests/cases/limits/shapes.py defines them.

import { join } from "node:path";

import { root } from "../../scripts/workerd.js";
import { exec, scratch, succeeds } from "./harness.js";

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
