// Hundreds of thousands of requests to the Worker, sent from inside workerd to spare the round trips.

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

/** A client that also has `each(paths, members)`: the answers, cut down to the members named. */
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
