// Prints the package.json of the release archive. It keeps only the dependencies that serve and deploy the built
// Worker.

import { readFileSync } from "node:fs";

const { name, license, devDependencies } = JSON.parse(
  readFileSync(new URL("../package.json", import.meta.url), "utf8"),
);
const manifest = {
  name,
  private: true,
  type: "module",
  license,
  scripts: { start: "node scripts/serve.js" },
  dependencies: { node: devDependencies.node, wrangler: devDependencies.wrangler },
};
console.log(JSON.stringify(manifest, null, 2));
