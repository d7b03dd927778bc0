// Usage: pack-snapshot.js DIR
//
// Prints a small snapshot as a JavaScript module that maps each key to its bytes. build.sh uses it to put the warm-up
// snapshot into the Worker.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

const directory = process.argv[2];
const keys = readdirSync(directory).sort();
const values = Object.fromEntries(keys.map((key) => [key, [...readFileSync(join(directory, key))]]));
console.log(`export default ${JSON.stringify(values)};`);
