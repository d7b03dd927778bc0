// Decides mechanically whether two names are those of one organisation. docs/accuracy.md states the rule.

/** Words are compared by this many characters, since lists abbreviate and truncate the long ones. */
const STEM_LENGTH = 6;

/** @param {string} text */
const stemSet = (text) => new Set(text.split(/\s+/).map((word) => word.slice(0, STEM_LENGTH)));

/** Legal forms, connecting words, and the suffixes of AS handles. */
const FILLERS = stemSet(`cia co company corp corporacion corporation eireli eirelli epp gmbh group inc limitada limited
  llc ltd ltda me mei plc pte pty sa sas srl and da das de del do dos em of the ap as asn`);
/** The words of the trade, which unrelated organisations share. */
const TRADE_WORDS = stemSet(`acesso banda brasil comercio communications comunicacao fibra informatica internet larga
  multimidia net network provedor rede redes servicos services sistemas solucoes technology tecnologia telecom`);

/**
 * Returns a name's words in lower case, without accents and fillers.
 * @param {string} name
 */
function wordsOf(name) {
  const folded = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const words = folded.replace(/\bs[./ ]+a\b/g, " ").match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.filter((word) => !FILLERS.has(word.slice(0, STEM_LENGTH)));
}

/**
 * Returns whether the names are equal but for spaces, or one has all the distinctive words of the other.
 * @param {string} first
 * @param {string} second
 */
export function isSameName(first, second) {
  const words = [first, second].map(wordsOf);
  if (words[0].length > 0 && words[0].join("") === words[1].join("")) return true;
  const [fewer, more] = words
    .map((all) => [...stemSet(all.join(" "))].filter((stem) => !TRADE_WORDS.has(stem)))
    .sort((a, b) => a.length - b.length);
  // An initial alone does not identify anybody.
  return fewer.some((stem) => stem.length > 1) && fewer.every((stem) => more.includes(stem));
}
