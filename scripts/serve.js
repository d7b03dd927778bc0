// Usage: serve.js [SNAPSHOT [PORT [WORKER]]]
//
// Serves a snapshot from the built Worker on workerd, and prints some requests to try. This is the last step of
// `make run`, and what `npm start` runs in the release archive.

import { existsSync } from "node:fs";
import { join } from "node:path";

import { startWorker } from "./workerd.js";

/** The Worker's variables, which are passed on from the environment. */
const VARIABLES = [
  "BASE_URL",
  "PAGE_SIZE",
  "TERMS_URL",
  "INACCURACY_URL",
  "REVERSE_SEARCH",
  "SEARCH_TOKENS",
  "REFRESH_SECONDS",
  "THIN_ANSWERS",
];

/**
 * Finds some paths that have an answer in the snapshot that is being served.
 * @param {string} base
 * @returns {Promise<string[]>}
 */
async function examples(base) {
  /** @param {string} path */
  const get = async (path) => (await fetch(`${base}/${path}`, { redirect: "manual" })).json();
  const paths = [];
  for (const type of ["ips", "autnums", "domains", "entities"]) {
    const answer = await get(`${type}?${type === "domains" ? "name" : "handle"}=*&fieldSet=id`);
    const results = Object.keys(answer).find((name) => name.endsWith("SearchResults")) ?? "";
    const url = answer[results]?.[0]?.links[0].href;
    if (url) paths.push(new URL(url).pathname.slice(new URL(`${base}/`).pathname.length));
  }
  const network = paths.find((path) => path.startsWith("ip/"))?.slice("ip/".length);
  if (network) paths.unshift(`api/v1/summary/${network}`);
  for (const path of network ? [`ips/rirSearch1/rdap-down/${network}`, `rpki1_roa/ip/${network}`] : []) {
    if (!(await get(path)).errorCode) paths.push(path);
  }
  const [route] = (await get("api/v1/routes/0-4294967295")).routes ?? [];
  if (route) paths.push(`api/v1/routes/${route.prefix.includes(":") ? "::" : "0.0.0.0"}/0`);
  if (route?.rpki) paths.push(`api/v1/validity/AS${route.asn}/${route.prefix}`);
  return [...paths, "help"];
}

const [directory = "snapshot", port = process.env.PORT ?? "8787", built] = process.argv.slice(2);
if (!existsSync(join(directory, "current"))) {
  console.error(`${directory} is no snapshot. Make one with: rdap-edge build sample --out ${directory}`);
  process.exit(1);
}
const variables = Object.fromEntries(VARIABLES.map((name) => [name, process.env[name] ?? ""]));
const worker = await startWorker({ directory, port: Number(port), variables, built }).catch((error) => {
  console.error(/in use/i.test(error.message) ? `Port ${port} is in use: choose another with PORT=` : error.message);
  process.exit(1);
});
worker.process.stdout?.pipe(process.stdout);
worker.process.stderr?.pipe(process.stderr);
worker.process.on("exit", (code) => process.exit(code ?? 0));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(0));

const base = worker.url + (URL.parse(variables.BASE_URL)?.pathname.replace(/\/$/, "") ?? "");
const commands = (await examples(base)).map((path) => `  curl ${base}/${path}`);
console.log(
  `\nThe Worker is running on workerd. Open ${base}/ in a browser, or try:\n\n${commands.join("\n")}\n\nCtrl-C stops it.`,
);
