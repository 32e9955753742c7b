// Comparing the cells of a table, and the language of its filter: words, and terms such as km>100.
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// A figure with its logarithm, which still orders rates like 1e-399 that a double takes for 0.
const figureOf = (text) => {
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?[*%]?$/i.exec(text.replaceAll(",", ""));
  if (!match) return null;
  const [, digits, exponent = 0] = match;
  const value = Number(`${digits}e${exponent}`);
  return { value, log: value ? 0 : Math.log10(Math.abs(digits)) + Number(exponent) };
};
const compareFigures = (a, b) => a.value - b.value || a.log - b.log || 0;

const RELATIONS = {
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "=": (order) => order === 0,
};

// A heading may be cut short, as long as it still means one column.
const columnOf = (name, headings) => {
  const plain = (text) => folded(text).replace(/[\s_"]/g, "");
  const fitting = headings.filter((heading) => plain(heading).startsWith(plain(name)));
  const exact = fitting.find((heading) => plain(heading) === plain(name));
  if (exact || fitting.length === 1) return headings.indexOf(exact ?? fitting[0]);
  const fault = fitting.length ? `More than one column starts with "${name}"` : `There is no column "${name}"`;
  throw new SyntaxError(`${fault}; use one of ${(fitting.length ? fitting : headings).map(plain).join(", ")}.`);
};

const comparison = (name, sign, wanted, headings) => {
  const column = columnOf(name, headings);
  const figure = figureOf(wanted);
  if (!wanted) return () => true; // still being typed
  if (!figure && sign !== "=") throw new SyntaxError(`"${wanted}" is no number; give one after ${name}${sign}.`);
  return ({ cells }) => {
    const own = figure && figureOf(cells[column]);
    if (own) return RELATIONS[sign](compareFigures(own, figure));
    return sign === "=" && folded(cells[column]) === folded(wanted);
  };
};

// A test that a row must pass for all the terms of `query`. Quotes keep words together.
const parseFilter = (query, headings) => {
  const terms = query.replace(/(?<=\S)\s+(?=[<>=])|(?<=[<>=])\s+/g, "").match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
  const tests = terms.map((term) => {
    const [, name, sign, rest] = /^([^<>="]+)(<=|>=|[<>=])(.*)$/.exec(term.replace(/^#(?=\d+$)/, "#=")) ?? [];
    const wanted = (rest ?? term).replaceAll('"', "");
    return name ? comparison(name, sign, wanted, headings) : ({ words }) => words.includes(folded(wanted));
  });
  return (row) => tests.every((test) => test(row));
};
