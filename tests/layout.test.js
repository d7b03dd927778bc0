// Tests that imports run one way in both crates, in the order that docs/architecture.md describes.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";

/** Expands a `use` tree such as `a::{b, c::{self, d}}` into its single paths. */
function expand(tree) {
  const group = /([\w:]*)\{([^{}]*)\}/;
  while (group.test(tree))
    tree = tree.replace(group, (_, start, items) =>
      items
        .split(",")
        .filter((item) => item.trim())
        .map((item) => start + item.trim()),
    );
  return tree.split(",").map((path) => path.replace(/ as \w+|::self$/, "").split("::"));
}

/** Maps the module path of each file of a crate to the files whose items it names. Re-exports are followed. */
function importsOf(directory) {
  const sources = new Map(
    readdirSync(join(root, directory), { recursive: true })
      .filter((name) => name.endsWith(".rs") && !/(^|\/)(lib|main|tests|recorder)\.rs$|(^|\/)tests\//.test(name))
      .map((name) => [
        name.replace(/(\/mod)?\.rs$/, "").replaceAll("/", "::"),
        readFileSync(join(root, directory, name), "utf8").replace(/\/\/.*/g, ""),
      ]),
  );
  const exportsOf = (module) =>
    [...(sources.get(module) ?? "").matchAll(/^(?:pub\S* )?use ([^;]*);/gm)].flatMap((it) => expand(it[1]));
  function resolve(module, [first, ...rest]) {
    if (first === undefined) return module;
    if (first === "crate") return resolve("", rest);
    if (first === "self") return resolve(module, rest);
    if (first === "super") return resolve(module.split("::").slice(0, -1).join("::"), rest);
    const child = module ? `${module}::${first}` : first;
    if (sources.has(child)) return resolve(child, rest);
    const exported = exportsOf(module).find((path) => path.length > 1 && path.at(-1) === first);
    return exported ? resolve(module, exported) : module;
  }
  const imports = new Map();
  for (const [module, source] of sources) {
    // A mod.rs that only names its parts passes them on, and uses none itself.
    const code = source.replace(/^(pub\S* use [^;]*|use (?!crate|super|self)[^;]*);/gm, "");
    const paths = [
      ...[...code.matchAll(/^use ([^;]*);/gm)].flatMap((it) => expand(it[1])),
      ...[...code.replace(/^use [^;]*;/gm, "").matchAll(/\b(?:crate|super)(?:::\w+)+/g)].map((it) => it[0].split("::")),
    ];
    imports.set(module, new Set(paths.map((path) => resolve(module, path)).filter((it) => it && it !== module)));
  }
  return imports;
}

function findCycle(imports) {
  const cleared = new Set();
  function from(module, trail) {
    if (trail.includes(module)) return [...trail.slice(trail.indexOf(module)), module];
    if (cleared.has(module)) return undefined;
    for (const next of imports.get(module) ?? []) {
      const cycle = from(next, [...trail, module]);
      if (cycle) return cycle;
    }
    cleared.add(module);
    return undefined;
  }
  return [...imports.keys()].map((module) => from(module, [])).find(Boolean);
}

for (const [directory, flow] of Object.entries({
  "data-builder/src": ["input", "syntax", "format", "staging", "link", "compile", "store", "publish"],
  src: ["resource", "record", "snapshot", "query", "search", "response", "service", "edge"],
})) {
  const imports = importsOf(directory);
  const order = [...readFileSync(join(root, directory, "lib.rs"), "utf8").matchAll(/^(?:pub )?mod (\w+);/gm)].map(
    (it) => it[1],
  );

  test(`no module of ${directory} imports a later step of the flow`, () => {
    assert.deepEqual(
      order.filter((it) => flow.includes(it)),
      flow,
    );
    const step = (module) => order.indexOf(module.split("::")[0]);
    const pairs = [...imports].flatMap(([module, named]) => [...named].map((other) => [module, other]));
    assert.ok(pairs.length > 100);
    assert.deepEqual(
      pairs.filter(([module, other]) => step(other) > step(module)),
      [],
    );
  });

  test(`no files of ${directory} import each other`, () => {
    assert.equal(findCycle(imports)?.join(" -> "), undefined);
  });
}
