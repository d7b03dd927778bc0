// Saves a table as CSV whose cells a spreadsheet cannot take for formulas. The rules are those of `rdap-edge lookup`.

import { printable } from "./dom.js";

/** Matches the characters that make a spreadsheet evaluate a cell, and their full-width forms. */
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;

/** @param {unknown} value */
function cell(value) {
  const shown = printable([value].flat().join(" ")).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  const text = FORMULA.test(shown) ? `'${shown}` : shown;
  // Any delimiter is quoted, since a spreadsheet of another locale would start a cell there.
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * Has the browser save the rows as a CSV file.
 * @param {string} name The name of the file.
 * @param {unknown[][]} rows
 */
export function download(name, rows) {
  // Without the byte-order mark, Excel would not take the file for UTF-8.
  const parts = ["\ufeff", ...rows.map((row) => `${row.map(cell).join(",")}\r\n`)];
  const href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
