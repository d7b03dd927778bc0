// CSV whose cells stay text in a spreadsheet, by the rules of `rdap-edge lookup`.

import { printable } from "./dom.js";

/** What makes a spreadsheet work a cell out, in full width too. */
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;

/** @param {unknown} value */
function cell(value) {
  const shown = printable([value].flat().join(" ")).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  const text = FORMULA.test(shown) ? `'${shown}` : shown;
  // Any delimiter is quoted, since a spreadsheet of another locale would start a cell there.
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * @param {string} name
 * @param {unknown[][]} rows
 */
export function download(name, rows) {
  // Without the byte-order mark, Excel would not take it for UTF-8.
  const parts = ["\ufeff", ...rows.map((row) => `${row.map(cell).join(",")}\r\n`)];
  const href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
