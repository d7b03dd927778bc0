// Reads and writes format 2 as docs/format.md describes it, without the product's code. Tests use it to make the
// snapshots that an earlier or a later release might write, and to see all that a snapshot holds.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync, inflateRawSync } from "node:zlib";

import { blake3 } from "@noble/hashes/blake3.js";

import { times } from "./data.js";
import { scratch } from "./harness.js";

const CATALOG_MARK = Buffer.alloc(10, 0xff);
const hash = (bytes, length) => Buffer.from(blake3(bytes).subarray(0, length));

function varint(number) {
  const bytes = [];
  for (number = BigInt(number); number >= 128n; number >>= 7n) bytes.push(Number(number & 127n) | 128);
  return Buffer.from([...bytes, Number(number)]);
}

class Cursor {
  constructor(bytes) {
    this.rest = bytes;
  }

  take(length) {
    const taken = this.rest.subarray(0, Number(length));
    this.rest = this.rest.subarray(Number(length));
    return taken;
  }

  varint() {
    const bytes = this.take(this.rest.findIndex((byte) => byte < 128) + 1);
    return bytes.reduceRight((number, byte) => (number << 7n) | BigInt(byte & 127), 0n);
  }
}

/** Decodes a message into pairs of a member's number and its value, which is a BigInt or bytes. */
export function members(bytes) {
  const [cursor, found] = [new Cursor(bytes), []];
  while (cursor.rest.length > 0) {
    const tag = Number(cursor.varint());
    found.push([tag >> 3, tag & 7 ? cursor.take(cursor.varint()) : cursor.varint()]);
  }
  return found;
}

/** Encodes pairs of a member's number and its value as a message. */
export const message = (pairs) =>
  Buffer.concat(
    pairs.flatMap(([number, value]) =>
      typeof value === "bigint"
        ? [varint(number << 3), varint(value)]
        : [varint((number << 3) | 2), varint(Buffer.byteLength(value)), Buffer.from(value)],
    ),
  );

/** Returns the message with each member of this number replaced by what `change` makes of it. */
export const changed = (bytes, number, change) =>
  message(
    members(bytes).map(([memberNumber, value]) => [memberNumber, memberNumber === number ? change(value) : value]),
  );

/** Returns the value of a message's first member with this number, or undefined. */
export const member = (bytes, number) => members(bytes).find(([memberNumber]) => memberNumber === number)?.[1];

function readBlock(raw) {
  const cursor = new Cursor(raw.subarray(1));
  const counts = times(3, () => Number(cursor.varint()));
  let key = Buffer.alloc(0);
  const heads = counts.flatMap((count, section) =>
    times(count, () => {
      key = Buffer.concat([key.subarray(0, Number(cursor.varint())), cursor.take(cursor.varint())]);
      return { section: ["rows", "open", "cards"][section], key, mask: cursor.varint(), length: cursor.varint() };
    }),
  );
  return { level: raw[0], counts, rows: heads.map((head) => ({ ...head, value: cursor.take(head.length) })) };
}

/** Encodes a block, uncompressed. Each key is written whole. `counts` has the numbers of rows, open rows and cards. */
export const writeBlock = ({ level, rows, counts = [rows.length, 0, 0] }) =>
  Buffer.concat([
    Buffer.from([level]),
    ...counts.map(varint),
    ...rows.flatMap(({ key, mask, value }) => [varint(0), varint(key.length), key, varint(mask), varint(value.length)]),
    ...rows.map((row) => row.value),
  ]);

/**
 * Copies a snapshot with changes, and returns the copy's directory and generation.
 *
 * `value(row, table)` returns the new value of each row, and `row.level` is the level of the row's block.
 * `catalog(pairs, store)` returns the catalog's new members, and may call `store` to add blocks for them.
 */
export function rewrite({ directory: from }, { value = (row) => row.value, catalog = (pairs) => pairs, format = 2 }) {
  const directory = scratch();
  mkdirSync(directory);
  const load = (key) => inflateRawSync(readFileSync(join(from, key)).subarray(5));
  function store(raw) {
    const compressed = Buffer.concat([Buffer.from([1, 0, 0, 0, 0]), deflateRawSync(raw)]);
    compressed.writeUInt32LE(raw.length, 1);
    writeFileSync(join(directory, `b-${hash(compressed, 16).toString("hex")}`), compressed);
    return hash(compressed, 16);
  }
  function copy(raw, table) {
    const block = readBlock(raw);
    for (const row of block.rows) {
      if (block.level > 0)
        row.value = changed(row.value, 1, (id) => store(copy(load(`b-${id.toString("hex")}`), table)));
      row.value = value({ ...row, level: block.level }, table);
    }
    return writeBlock(block);
  }
  const old = load(JSON.parse(readFileSync(join(from, "current"))).generation).subarray(CATALOG_MARK.length + 1);
  // Member 4 of the catalog is a table. A table's member 1 is its name, and member 3 its root block.
  const copied = changed(old, 4, (table) => changed(table, 3, (root) => copy(root, String(member(table, 1)))));
  const id = store(Buffer.concat([CATALOG_MARK, Buffer.from([format]), message(catalog(members(copied), store))]));
  const generation = `b-${id.toString("hex")}`;
  // This manifest lacks the optional copy of the catalog, and has a member that a later release might add.
  const manifest = {
    format,
    generation,
    previous: [],
    check: hash(Buffer.from(generation), 8).toString("hex"),
    later: 1,
  };
  writeFileSync(join(directory, "current"), JSON.stringify(manifest));
  return { directory, generation };
}

/**
 * Returns every key and value of a snapshot as text, indexes included. Searching the raw blocks would miss some keys,
 * because a block stores only the part of a key that differs from the one before.
 */
export function snapshotTexts(directory) {
  const load = (key) => inflateRawSync(readFileSync(join(directory, key)).subarray(5));
  const texts = (raw) => {
    const { level, rows } = readBlock(raw);
    const below = ({ value }) => (level > 0 ? texts(load(`b-${member(value, 1).toString("hex")}`)) : []);
    return rows.flatMap((row) => [`${row.key}`, `${row.value}`, ...below(row)]);
  };
  const catalog = load(JSON.parse(readFileSync(join(directory, "current"))).generation).subarray(
    CATALOG_MARK.length + 1,
  );
  const tables = members(catalog).filter(([number]) => number === 4);
  return [`${catalog}`, ...tables.flatMap(([, table]) => (member(table, 3) ? texts(member(table, 3)) : []))];
}
