// Lets a test make hundreds of thousands of requests quickly. A driver inside workerd calls the Worker, so that one
// HTTP exchange carries many requests.

import { worker } from "./harness.js";

const DRIVER = `
  import Worker from "./index.js";
  export default {
    async fetch(request, env, context) {
      if (request.method !== "POST") return Worker.fetch(request, env, context);
      const { paths, members } = await request.json();
      const answers = [];
      for (const path of paths) {
        const response = await Worker.fetch(new Request("http://localhost/" + path), env, context);
        answers.push(JSON.stringify(await response.json(), members));
      }
      return new Response("[" + answers + "]", { headers: { "Content-Type": "application/json" } });
    },
  };`;

/**
 * Starts the Worker on a snapshot. Its client also has `each(paths, members)`, which returns the answers to the paths
 * with only the named members.
 */
export async function batchWorker({ directory }, variables) {
  const client = await worker({ directory, variables, modules: { "driver.js": DRIVER } });
  client.each = async (paths, members) => {
    const answers = [];
    for (let at = 0; at < paths.length; at += 2000) {
      const body = JSON.stringify({ paths: paths.slice(at, at + 2000), members });
      answers.push(...(await client.send("", { method: "POST", body })).body);
    }
    return answers;
  };
  return client;
}
