// The language of a table's filter. Each term has a test that a row must pass, and says what it means.
const RELATIONS = {
  "<": (order) => order < 0,
  "≤": (order) => order <= 0,
  ">": (order) => order > 0,
  "≥": (order) => order >= 0,
  "=": (order) => order === 0,
  "≠": (order) => order !== 0,
};
const SIGNS = { "<=": "≤", "=<": "≤", ">=": "≥", "=>": "≥", "==": "=", "!=": "≠", "<>": "≠" };
const COMPARISON = /^([^<>=!≤≥≠]+?) ?(<=|=<|>=|=>|==|!=|<>|[<>=≤≥≠]) ?/;
const NUMBER = /[+−-]?[\d.,]*\d[.,]?(?:e[+-]?\d+)?(?: ?%)?[*!]?|unbounded|inf|∞/;
const UNIT = / ?(km|m?s)(?! ?[<>=≤≥≠!])/; // before a sign, it is the next term's heading
const FIGURE = new RegExp(`^(?:${NUMBER.source})(?:${UNIT.source})?(?= |$)`, "i");
const [ARROW, DASH] = [/^ ?(→|->|>) ?/, /^ ?(--|[‐-―−-]|↔) ?/];

class Query {
  // `atlas` knows the nodes and the links. `listing` is the table.
  constructor(text, listing, atlas) {
    Object.assign(this, { listing, atlas, terms: [], offer: null });
    this.rest = this.text = text.replace(/[“”„]/g, '"').replace(/\s+/g, " ").trim();
    while (this.rest) {
      const term = this.comparison() ?? this.via() ?? this.number() ?? this.names();
      if (term.test) this.terms.push(term);
      this.take(/^( |[,;:&→‐-―](?= |$)|(-|and)(?= |$))+/i);
    }
  }

  take(pattern) {
    const match = pattern.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  // The longest name of a node or a cell that the rest starts with. It may hold spaces and signs.
  knownName() {
    const ends = [...this.rest.slice(0, 300).matchAll(/[ ,;:>→↔‐-―−-]|$/g)].map((match) => match.index).reverse();
    const known = (name) => name && (this.atlas.nodes.called(name) || this.listing.cells.called(name));
    return ends.map((end) => this.rest.slice(0, end).trimEnd()).find(known);
  }

  phrase() {
    const known = this.knownName();
    if (!known) return this.take(/^"([^"]*)"?/)?.[1] ?? this.take(/^[^ ]*/)[0];
    this.rest = this.rest.slice(known.length);
    return known;
  }

  // A heading may be cut short, as long as it still means one column.
  columnsLike(name) {
    const plain = (text) => tidied(text).replace(/[ _"]/g, "");
    const names = (heading) => (heading === "secret bits/s" ? [heading, "utility"] : [heading]);
    const fitting = this.listing.headings.filter((heading) => names(heading).some((own) => plain(own).startsWith(plain(name))));
    const exact = fitting.filter((heading) => plain(heading) === plain(name));
    return exact.length ? exact : fitting;
  }

  comparison() {
    const [lead, name, written] = COMPARISON.exec(this.rest) ?? [];
    if (!lead || /^via$/i.test(name)) return null;
    const [sign, fitting, { headings }] = [SIGNS[written] ?? written, this.columnsLike(name), this.listing];
    const named = this.knownName();
    const step = named && sign === ">" && !FIGURE.test(this.rest.slice(lead.length)); // as in Koper > Celje
    if (step || named?.length > lead.length) return null;
    const owner = !fitting.length && this.listing.tableWith(name);
    if (owner) throw new SyntaxError(`"${name}" is a column of the table "${owner}"; filter that one.`);
    if (!fitting.length && name.includes(" ")) return null;
    if (fitting.length !== 1) {
      const fault = fitting.length ? `More than one column starts with "${name}"` : `There is no column "${name}"`;
      throw new SyntaxError(`${fault}; use one of ${(fitting.length ? fitting : headings).join(", ")}.`);
    }
    this.rest = this.rest.slice(lead.length);
    if (!this.rest) return {}; // still being typed
    const column = headings.indexOf(fitting[0]);
    return this.listing.numeric[column] && FIGURE.test(this.rest) ? this.byFigure(column, sign) : this.byText(column, sign);
  }

  byFigure(column, sign) {
    const heading = this.listing.headings[column];
    const [written, unit = ""] = this.take(FIGURE);
    const figure = figureOf(written.slice(0, written.length - unit.length).replace(/[., ]+$/, ""));
    if (!figure) throw new SyntaxError(`"${written}" is no number; give one after ${heading} ${sign}.`);
    if (unit.toLowerCase() === "ms") figure.value /= 1000;
    const own = (row) => figureOf(row.cells[column].replace(/^.* (?=\S+$)/, "")); // "skf 0.352" is 0.352
    const test = (row) => Boolean(own(row)) && RELATIONS[sign](compareFigures(own(row), figure));
    let meaning = `${heading} ${sign} ${figure.value && Number.isFinite(figure.value) ? figure.value : written}`;
    const rows = this.listing.records.filter(own);
    if (rows.length && (rows.every(test) || !rows.some(test))) {
      rows.sort((a, b) => compareFigures(own(a), own(b)));
      meaning += ` (it runs from ${rows[0].cells[column]} to ${rows.at(-1).cells[column]})`;
    }
    return { test, meaning };
  }

  byText(column, sign) {
    const [heading, wanted] = [this.listing.headings[column], this.phrase()];
    const [numeric, ordered] = [this.listing.numeric[column], !"=≠".includes(sign)];
    if (numeric && (ordered || !/\p{L}/u.test(wanted))) {
      throw new SyntaxError(`"${wanted}" is no number; give one after ${heading} ${sign}.`);
    }
    if (ordered) throw new SyntaxError(`The column "${heading}" holds text; compare it with =.`);
    const cells = new Names(this.listing.records.map((row) => [row.cells[column], row]));
    const rows = cells.called(wanted) ?? (this.atlas.nodes.called(wanted) ? new Set() : cells.like(wanted));
    return { test: (row) => rows.has(row) === (sign === "="), meaning: `${heading} ${sign} ${wanted}` };
  }

  via() {
    if (this.knownName() || !this.take(/^via(?: ?[=:] ?| |$)/i)) return null;
    if (!this.rest) return {};
    const names = this.chain(this.phrase(), ARROW);
    const stops = names.map((name) => this.atlas.nodes.called(name) ?? this.atlas.nodes.like(name));
    const test = (row) => stops.every((nodes) => row.via.some((node) => nodes.has(node)));
    return { test, meaning: `passing through ${names.join(" and ")}` };
  }

  // A whole number is a demand's. Any other figure, or one in a table with no demands, may be in any cell.
  number() {
    const { headings, records } = this.listing;
    const column = headings.findIndex((heading) => ["#", "given as"].includes(heading));
    const [, hash, digits] = /^(# ?)?(\d+)(?= |$)/.exec(this.rest) ?? [];
    const known = this.knownName();
    if (known && known !== digits) return null;
    const numbered = (row) => Number(row.cells[column]) === Number(digits);
    if (column >= 0 && (hash || records.some(numbered))) {
      this.take(/^(# ?)?\d+/);
      if (!known) return { test: numbered, meaning: `demand ${digits}` };
      const named = this.byName(known);
      return { test: (row) => numbered(row) || named.test(row), meaning: `demand ${digits}, or ${named.meaning}` };
    }
    const written = FIGURE.exec(this.rest)?.[0];
    const figure = !known && written && figureOf(written);
    const test = (row) => row.cells.some((cell) => figureOf(cell) && !compareFigures(figureOf(cell), figure));
    return figure && records.some(test) ? { test, meaning: `with the figure ${this.take(FIGURE)[0]}` } : null;
  }

  // `first`, and the nodes that follow it with a `joiner` before each.
  chain(first, joiner) {
    const names = [first];
    for (let before = this.rest; this.take(joiner); before = this.rest) {
      if (!this.atlas.nodes.called(this.knownName() ?? "")) {
        this.rest = before.replace(joiner, " ");
        break;
      }
      names.push(this.phrase());
    }
    return names;
  }

  names() {
    const first = this.phrase();
    if (!this.atlas.nodes.called(first)) return first ? this.byName(first) : {};
    const joiner = [ARROW, DASH, /^:/].find((pattern) => pattern.test(this.rest));
    const names = joiner ? this.chain(first, joiner) : [first];
    if (names.length === 1) return this.byName(first);
    const stops = names.map((name) => this.atlas.nodes.called(name));
    const link = joiner === DASH && stops.length === 2 && this.atlas.linkBetween(...stops);
    if (link && this.listing.given[0].dataset.links) {
      return { test: (row) => row.links.includes(link), meaning: `across the link ${this.atlas.linkName(link)}` };
    }
    if (this.listing.given[0].dataset.of) {
      const [from, to] = names.map((name) => this.byName(name));
      return { test: (row) => from.test(row) && to.test(row), meaning: `between ${names[0]} and ${names[1]}` };
    }
    const among = (part) => (row) => stops.every((nodes) => part(row).some((node) => nodes.has(node)));
    if (joiner !== ARROW) return { test: among((row) => row.ends), meaning: `between ${names.join(" and ")}` };
    return { test: among((row) => [...row.ends, ...row.via]), meaning: `with ${names.join(" and ")} on the route` };
  }

  // A node's whole name means the rows that end there. Those that only pass through it are offered.
  byName(name) {
    const { cells, records } = this.listing;
    const nodes = this.atlas.nodes.called(name);
    const rows = cells.called(name) ?? (nodes ? new Set() : cells.like(name));
    if (!nodes) return { test: (row) => rows.has(row), meaning: `with "${name}"` };
    const label = [...nodes].map((node) => this.atlas.nodeName(node)).join(" or ");
    const passing = records.filter((row) => row.via.some((node) => nodes.has(node))).length;
    if (passing && name === this.text) this.offer = { label: `${passing} more via ${label}`, text: `via ${name}` };
    const test = (row) => rows.has(row) || row.ends.some((node) => nodes.has(node));
    return { test, meaning: `${this.listing.headings[0] === "node" ? "at" : "ending at"} ${label}` };
  }
}
