// Tests that the examples in the README and the manual give the output that they show, and that their links work.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { root } from "../scripts/workerd.js";
import { PAGES, examples, pattern, reader, textOf } from "./support/manual.js";

for (const page of PAGES.filter((it) => examples(textOf(it)).length > 0)) {
  test(`the examples of ${page}`, async () => {
    const run = await reader();
    for (const { command, shown } of examples(textOf(page))) {
      const { code, output } = await run(command);
      assert.match(output, pattern(shown), `${command}\ngave\n${output}`);
      assert.equal(code === 0, !/^(error|curl):/m.test(shown), `${command} ended with ${code}: ${output}`);
    }
  });
}

test("every task has examples", () => {
  const tasks = PAGES.filter((page) => page.startsWith("docs/tasks/"));
  assert.ok(tasks.length >= 7);
  for (const page of ["README.md", ...tasks]) assert.ok(examples(textOf(page)).length > 1, page);
});

test("every link leads to a file and a heading, and the README to every page", () => {
  const prose = (page) => textOf(page).replace(/^```[^]*?^```/gm, "");
  const slug = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  for (const page of PAGES) {
    for (const [link, path, heading] of prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(join(root, target)), `${page}: ${link}`);
      if (heading)
        assert.ok(
          prose(target)
            .match(/(?<=^#+ ).*/gm)
            .map(slug)
            .includes(heading),
          `${page}: ${link}`,
        );
    }
    assert.ok(page === "README.md" || prose("README.md").includes(`](${page}`), page);
  }
});
