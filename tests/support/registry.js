// A stand-in on loopback for the registries' RDAP servers, which `lookup --ask --ask-server URL` can ask.

import { createServer } from "node:http";

import { ipv4Value } from "./data.js";
import { atEnd } from "./harness.js";

/** The ways in which the registries refuse, as replies. */
export const REFUSALS = {
  ripe: { status: 429, headers: { "Content-Type": "text/html" }, body: "<html>Too Many Requests</html>" },
  lacnicStatus: { status: 403, body: "" },
  lacnicNotice: { body: { notices: [{ title: "Rate Limit Notice", description: ["Ten queries a minute."] }] } },
  registroBr: { headers: { "Nicbr-Rate-Limit-Exceeded": "true" }, body: {} },
};

/** Makes an RDAP entity with a card. */
export function entity(handle, roles, { kind = "group", name = handle, email, tel, entities } = {}) {
  const card = Object.entries({ version: "4.0", fn: name, kind, email, tel }).filter(([, value]) => value);
  const vcardArray = ["vcard", card.map(([property, value]) => [property, {}, "text", value])];
  return { objectClassName: "entity", handle, roles, vcardArray, entities };
}

/**
 * Makes an RDAP network for `FIRST - LAST`, as the server `host` would give it. `holder` is the name of its registrant
 * and `abuse` its mailbox. Any other option is a member of the network.
 */
export function network(range, { host = "rdap.db.ripe.net", holder, abuse, entities = [], ...members } = {}) {
  const [startAddress, endAddress] = range.split(" - ");
  return {
    objectClassName: "ip network",
    handle: range,
    startAddress,
    endAddress,
    links: [{ rel: "self", href: `https://${host}/ip/${startAddress}` }],
    entities: [
      ...(holder ? [entity("ORG-HOLDER1", ["registrant"], { kind: "org", name: holder })] : []),
      ...(abuse ? [entity("ABUSE1", ["abuse"], { email: abuse })] : []),
      ...entities,
    ],
    ...members,
  };
}

/** Returns the reply with the smallest of some IPv4 networks that covers an address, or else a 404. */
function lookUp(networks, address) {
  const [value, ends] = [ipv4Value(address), (found) => [found.startAddress, found.endAddress].map(ipv4Value)];
  const size = (found) => ends(found)[1] - ends(found)[0];
  const covering = networks.filter((found) => ends(found)[0] <= value && value <= ends(found)[1]);
  const [body] = covering.sort((one, other) => size(one) - size(other));
  return body ? { body } : { status: 404, body: { errorCode: 404 } };
}

/**
 * Starts a stand-in, which stops when the file's tests end. `answers` is a list of IPv4 networks, or a function from the
 * value asked about and the raw response to a reply: `{status, headers, body}`, or nothing if it responds itself.
 * Resolves to `{url, asked, requests}`, where `asked` lists the values in their order of arrival.
 */
export async function registry(answers) {
  const [asked, requests] = [[], []];
  const server = createServer(async (request, response) => {
    const value = request.url.replace(/^.*?\/(ip|autnum)\//, "");
    asked.push(value);
    requests.push({ path: request.url, headers: request.headers, time: Date.now() });
    const reply = await (Array.isArray(answers) ? lookUp(answers, value) : answers(value, response));
    if (!reply) return;
    const { status = 200, headers = {}, body = "" } = reply;
    response.setHeader("Content-Type", "application/rdap+json");
    // A saved answer's length and framing are those of the connection on which it came.
    for (const [name, text] of Object.entries(headers))
      if (!/^(content-length|transfer-encoding)$/i.test(name)) response.setHeader(name, text);
    response.writeHead(status).end(typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  atEnd(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, asked, requests };
}
