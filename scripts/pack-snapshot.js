// pack-snapshot.js DIR: prints a small snapshot as a JavaScript module.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

const directory = process.argv[2];
const keys = readdirSync(directory).sort();
const values = Object.fromEntries(keys.map((key) => [key, [...readFileSync(join(directory, key))]]));
console.log(`export default ${JSON.stringify(values)};`);
