// Starts `rdap-edge serve` on loopback, and talks to it over raw TCP connections.

import { connect } from "node:net";

import { Client } from "./client.js";
import { atEnd, cli } from "./harness.js";

/**
 * Starts `rdap-edge serve` with whois, and stops it when the file's tests end. Returns a `Client` that also has the run
 * of the command as `running`, the `whoisPort`, and `whois(text)`, which resolves to the whole reply.
 */
export async function native({ directory }, env, ...flags) {
  const running = cli(["serve", directory, "--listen", "127.0.0.1:0", "--whois", "127.0.0.1:0", ...flags], { env });
  atEnd(() => running.child.kill());
  const { promise, resolve, reject } = Promise.withResolvers();
  let printed = "";
  running.child.stderr.on("data", (chunk) => /whois on .*\n/.test((printed += chunk)) && resolve());
  running.then(() => reject(new Error(printed)));
  await promise;
  const whoisPort = Number(/whois on .*:(\d+)/.exec(printed)[1]);
  const whois = (text) => open(whoisPort).say(text).closed;
  return Object.assign(new Client(/http:[^ ]*\d/.exec(printed)[0]), { running, whoisPort, whois });
}

/** Collects a stream's text in `text`. `until(pattern)` waits for the text to match, and resolves to all of it. */
export function transcript(stream) {
  const received = { text: "" };
  let check = () => {};
  stream.setEncoding("utf8").on("data", (chunk) => check((received.text += chunk)));
  received.until = (pattern) =>
    new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error(`no ${pattern} in ${received.text}`)), 60_000).unref();
      (check = () => pattern.test(received.text) && resolve(received.text))();
    });
  return received;
}

/**
 * Opens a connection that does not close its side before the server does. `say(text)` sends, `until(pattern)` waits for
 * a reply, and `closed` resolves to all that the server sent.
 */
export function open(port) {
  const socket = connect({ port, host: "127.0.0.1", allowHalfOpen: true }).on("error", () => {});
  const received = transcript(socket);
  const closed = new Promise((resolve) => socket.on("end", resolve).on("close", resolve));
  const connection = {
    socket,
    until: received.until,
    closed: closed.then(() => (socket.destroy(), received.text)),
    say: (text) => (socket.write(text), connection),
  };
  atEnd(() => socket.destroy());
  return connection;
}
