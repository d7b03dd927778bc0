// The awkward inputs of tests/cases/limits.

import { join } from "node:path";

import { root } from "../../scripts/workerd.js";
import { exec, scratch, succeeds } from "./harness.js";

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
