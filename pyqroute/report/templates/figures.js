// Reading figures and names, as the page shows them and as people type them.
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });

// Text apart from its case, its spacing and its kinds of dash.
const tidied = (text) => text.normalize("NFKC").toLowerCase().replace(/[‐-―−]/g, "-").replace(/\s+/g, " ").trim();

// Text apart from its accents too, however they are spelled: München, Muenchen and Munchen are one.
const LETTERS = { ß: "ss", æ: "a", œ: "o", ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", þ: "th" };
const folded = (text) =>
  tidied(text)
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[ßæœøłđðıþ]/g, (letter) => LETTERS[letter])
    .replace(/([aou])e+|(a)a+/g, "$1$2");

// A comma groups thousands where it can, as in 1,250 or 1,250.5. Otherwise it is the decimal mark.
const withPoint = (text) => {
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(?![\d,])/.test(text)) return text.replaceAll(",", "");
  return (/\.\d{3},/.test(text) ? text.replaceAll(".", "") : text).replace(",", ".");
};

// A figure with its logarithm, which still orders rates like 1e-399 that a double takes for 0.
const figureOf = (text) => {
  if (/^(unbounded|inf|∞)$/i.test(text)) return { value: Infinity, log: 0 };
  const plain = withPoint(text.replace("−", "-").replaceAll(" ", ""));
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?(%?)[*!]?$/i.exec(plain);
  if (!match) return null;
  const exponent = Number(match[2] ?? 0) - (match[3] ? 2 : 0);
  const value = Number(`${match[1]}e${exponent}`);
  return { value, log: value ? 0 : Math.log10(Math.abs(match[1])) + exponent };
};
const compareFigures = (a, b) => a.value - b.value || a.log - b.log || 0;

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Things by name. A name that is spelled right finds no other that differs from it only in accents.
class Names {
  constructor(pairs) {
    [this.exact, this.loose] = [new Map(), new Map()];
    for (const [name, thing] of pairs) {
      for (const [index, key] of [[this.exact, tidied(name)], [this.loose, folded(name)]]) {
        index.set(key, (index.get(key) ?? new Set()).add(thing));
      }
    }
  }

  called(name) {
    return this.exact.get(tidied(name)) ?? this.loose.get(folded(name));
  }

  // Those with a word that starts with `part` or, if there are none, with `part` anywhere.
  like(part) {
    const wanted = folded(part);
    const startsWord = (name) => name.split(wanted).slice(0, -1).some((lead) => !/[\p{L}\p{N}]$/u.test(lead));
    const holding = [...this.loose].filter(([name]) => name.includes(wanted));
    const starting = holding.filter(([name]) => startsWord(name));
    return new Set((starting.length ? starting : holding).flatMap(([, things]) => [...things]));
  }
}
