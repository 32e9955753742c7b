// A click on a heading sorts its table. A long table is also filtered, and shown a page at a time.
class Listing {
  constructor(section, atlas) {
    Object.assign(this, { section, atlas, first: 0, query: null, narrowing: null, read: new Map() });
    [this.table, this.tools, this.box] = ["table", ".tools", ".scroll"].map((part) => section.querySelector(part));
    this.heads = [...this.table.tHead.rows[0].cells];
    this.headings = this.heads.map((head) => head.textContent);
    this.numeric = this.heads.map((head) => head.matches(".number"));
    this.given = this.sorted = this.passing = [...this.table.tBodies];
    this.shown = this.given.filter((row) => !row.hidden);
    this.pageRows = Number(section.dataset.pageRows ?? this.given.length);
    // Rows that each hold another quantity, under no heading, have no order.
    for (const [column, head] of this.headings[0] ? this.heads.entries() : []) {
      const button = Object.assign(document.createElement("button"), { type: "button", title: "Sort" });
      button.append(...head.childNodes);
      button.addEventListener("click", () => this.sort(column));
      head.append(button);
    }
    this.table.addEventListener("keydown", (event) => this.step(event));
    this.watchEdges();
    if (this.tools) this.connect();
    section.classList.add("ready");
  }

  connect() {
    const parts = ["input", ".fault", ".meaning", ".offer", ".narrowed"].map((part) => this.tools.querySelector(part));
    [this.input, this.fault, this.meaning, this.offer, this.narrowed] = parts;
    this.turners = [...this.tools.querySelectorAll("button[value]")];
    this.input.addEventListener("input", () => this.filter());
    this.offer.addEventListener("click", () => this.keepFocus(() => this.filter(this.query.offer.text)));
    for (const button of this.turners) {
      const turn = () => this.show(this.first + button.value * this.pageRows);
      button.addEventListener("click", () => button.ariaDisabled === "true" || turn());
    }
    // After Back, a browser puts the text into the box again and tells nobody.
    const catchUp = () => this.input.value !== (this.typed ?? "") && this.filter();
    window.addEventListener("pageshow", () => [catchUp(), setTimeout(catchUp)]);
    window.addEventListener("beforeprint", () => this.show(this.first, true));
    window.addEventListener("afterprint", () => this.show(this.first));
    this.show(0);
  }

  // A table that is wider than its box says so, and can be scrolled by a button and by the keys.
  watchEdges() {
    const { box, section } = this;
    const more = section.querySelector(".more");
    const update = () => {
      const [left, right] = [box.scrollLeft > 1, box.scrollLeft + box.clientWidth < box.scrollWidth - 1];
      section.classList.toggle("more-left", left);
      section.classList.toggle("more-right", right);
      Object.assign(more, { hidden: !left && !right, textContent: right ? "More columns →" : "← First columns" });
      box.tabIndex = more.hidden ? -1 : 0;
    };
    more.addEventListener("click", () => {
      box.scrollLeft = section.matches(".more-right") ? box.scrollLeft + 0.8 * box.clientWidth : 0;
      update();
    });
    box.addEventListener("scroll", update);
    const observer = new ResizeObserver(() => requestAnimationFrame(update));
    for (const part of [box, this.table]) observer.observe(part);
    update();
  }

  // A row's cells, nodes and links. They are read on first use, so that opening the page waits for no row.
  record(row) {
    if (!this.read.has(row)) {
      const [cells, nodes] = [[...row.rows[0].cells].map((cell) => cell.textContent), listed(row, "nodes")];
      this.read.set(row, { cells, ends: endsOf(row), via: nodes.slice(1, -1), links: listed(row, "links") });
    }
    return this.read.get(row);
  }

  get records() {
    return (this.allRecords ??= this.given.map((row) => this.record(row)));
  }

  // The rows by the text in their cells.
  get cells() {
    const texts = (row) => row.cells.filter((cell, column) => cell && (!this.numeric[column] || /^\p{L}/u.test(cell)));
    return (this.byText ??= new Names(this.records.flatMap((row) => texts(row).map((cell) => [cell, row]))));
  }

  // The title of a table on the page that has this heading.
  tableWith(heading) {
    const heads = [...this.section.closest(".pyqroute").querySelectorAll("th")];
    return heads.find((head) => head.textContent === tidied(heading))?.closest("section").querySelector("h2").textContent;
  }

  // The first click puts the greatest figure on top, but the first number or name.
  sort(column) {
    const head = this.heads[column];
    const rising = !this.numeric[column] || ["#", "given as", "step", "hop"].includes(this.headings[column]);
    const sense = { ascending: -1, descending: 1 }[head.ariaSort] ?? (rising ? 1 : -1);
    for (const other of this.heads) other.ariaSort = null;
    head.ariaSort = sense > 0 ? "ascending" : "descending";
    const keyed = this.given.map((row) => {
      const cell = this.record(row).cells[column];
      return { row, cell, figure: figureOf(cell) };
    });
    const figures = keyed.every(({ cell, figure }) => figure || !cell);
    const compare = (a, b) => (figures ? compareFigures(a.figure, b.figure) : collator.compare(a.cell, b.cell));
    keyed.sort((a, b) => (a.cell && b.cell ? sense * compare(a, b) : !a.cell - !b.cell)); // blanks go last
    this.sorted = keyed.map(({ row }) => row);
    this.refresh();
  }

  filter(text = this.input.value) {
    if (text !== this.input.value) this.input.value = text;
    [this.typed, this.query, this.fault.textContent] = [text, null, ""];
    try {
      if (text.trim()) this.query = new Query(text, this, this.atlas);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      this.fault.textContent = `Not filtered. ${error.message}`;
    }
    const meanings = this.query?.terms.map((term) => term.meaning) ?? [];
    this.meaning.textContent = meanings.length ? `Rows: ${meanings.join("; ")}.` : "";
    Object.assign(this.offer, { textContent: this.query?.offer?.label ?? "", hidden: !this.query?.offer });
    this.refresh();
  }

  // Keeps only `rows`, whatever was typed, under a label that says why. Null brings back the others.
  narrow(rows, label) {
    if (!this.tools || (!rows && !this.narrowing)) return;
    this.keepFocus(() => {
      this.narrowing = rows && new Set(rows);
      Object.assign(this.narrowed, { textContent: `${label} ✕`, hidden: !rows });
      this.filter(rows ? "" : this.input.value);
    });
  }

  refresh() {
    const passes = (row) => !this.query || this.query.terms.every((term) => term.test(this.record(row)));
    this.passing = this.sorted.filter((row) => (!this.narrowing || this.narrowing.has(row)) && passes(row));
    this.show(0);
  }

  // What had the focus keeps it through `change`. If that is hidden by then, the table takes it.
  keepFocus(change) {
    const focused = document.activeElement;
    change();
    if (this.section.contains(focused)) (focused.closest("[hidden]") ? this.box : focused).focus({ preventScroll: true });
  }

  show(first, unpaged = false) {
    const [count, total] = [this.passing.length, this.given.length];
    // A click leaves a caret. Among thousands of hidden rows, Chromium seeks a place for it on every frame.
    if (this.table.contains(getSelection().anchorNode)) getSelection().removeAllRanges();
    this.keepFocus(() => {
      for (const row of this.shown) row.hidden = true;
      this.first = first;
      this.shown = unpaged ? this.passing : this.passing.slice(first, first + this.pageRows);
      for (const row of this.shown) row.hidden = false;
      this.table.tHead.after(...this.shown);
    });
    if (!this.tools || unpaged) return;
    const last = first + this.shown.length;
    const [from, to, passing, all] = [first + 1, last, count, total].map((number) => number.toLocaleString("en"));
    const range = count ? `${from}–${to} of ${passing}` : "No row matches";
    this.tools.querySelector("output").textContent = count < total ? `${range} (${all} in all)` : range;
    // A button that is really disabled would drop the focus.
    this.turners[0].ariaDisabled = first === 0;
    this.turners[1].ariaDisabled = last === count;
  }

  // Turns to a row's page, and drops whatever hides it.
  reveal(row) {
    if (!this.passing.includes(row)) this.narrow(null);
    if (!this.passing.includes(row)) this.filter("");
    if (row.hidden) this.show(Math.floor(this.passing.indexOf(row) / this.pageRows) * this.pageRows);
  }

  // The arrow keys go from row to row, and on across the pages.
  step(event) {
    const [way, place] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], this.passing.indexOf(event.target)];
    const next = way && place >= 0 && this.passing[place + way];
    if (!next) return;
    event.preventDefault();
    this.reveal(next);
    next.focus();
  }
}
