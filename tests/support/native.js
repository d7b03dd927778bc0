// `rdap-edge serve` on loopback, and raw conversations with it.

import { connect } from "node:net";

import { Client } from "./client.js";
import { atEnd, cli } from "./harness.js";

/** Starts the native server, with whois, until the file's tests end. */
export async function native({ directory }, env, ...flags) {
  const running = cli(["serve", directory, "--listen", "127.0.0.1:0", "--whois", "127.0.0.1:0", ...flags], { env });
  atEnd(() => running.child.kill());
  const { promise, resolve, reject } = Promise.withResolvers();
  let said = "";
  running.child.stderr.on("data", (chunk) => /whois on .*\n/.test((said += chunk)) && resolve());
  running.then(() => reject(new Error(said)));
  await promise;
  const whoisPort = Number(/whois on .*:(\d+)/.exec(said)[1]);
  const whois = (text) => open(whoisPort).say(text).closed;
  return Object.assign(new Client(/http:[^ ]*\d/.exec(said)[0]), { running, whoisPort, whois });
}

/** Collects a stream's text. `until(pattern)` waits for it to match, and gives all of it. */
export function transcript(stream) {
  const heard = { text: "" };
  let check = () => {};
  stream.setEncoding("utf8").on("data", (chunk) => check((heard.text += chunk)));
  heard.until = (pattern) =>
    new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error(`no ${pattern} in ${heard.text}`)), 60_000).unref();
      (check = () => pattern.test(heard.text) && resolve(heard.text))();
    });
  return heard;
}

/** A connection that never closes its own side. `closed` gives all that the server said. */
export function open(port) {
  const socket = connect({ port, host: "127.0.0.1", allowHalfOpen: true }).on("error", () => {});
  const heard = transcript(socket);
  const closed = new Promise((resolve) => socket.on("end", resolve).on("close", resolve));
  const connection = {
    socket,
    until: heard.until,
    closed: closed.then(() => (socket.destroy(), heard.text)),
    say: (text) => (socket.write(text), connection),
  };
  atEnd(() => socket.destroy());
  return connection;
}
