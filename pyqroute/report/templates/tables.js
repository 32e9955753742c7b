// A click on a heading sorts its table. A long table is also filtered, and shown a page at a time.
class Listing {
  constructor(section) {
    this.table = section.querySelector("table");
    this.heads = [...this.table.tHead.rows[0].cells];
    this.headings = this.heads.map((head) => head.textContent);
    this.given = [...this.table.tBodies];
    this.sorted = this.passing = this.given;
    this.shown = this.given.filter((row) => !row.hidden);
    this.pageRows = Number(section.dataset.pageRows ?? this.given.length);
    this.first = 0;
    this.filter = this.narrowing = null;
    this.texts = new Map();
    this.tools = section.querySelector(".tools");
    this.heads.forEach((head, column) => {
      const button = Object.assign(document.createElement("button"), { type: "button", title: "Sort" });
      button.append(...head.childNodes);
      button.addEventListener("click", () => this.sort(column));
      if (this.headings[0]) head.append(button);
      else head.append(...button.childNodes); // rows that each hold another quantity have no order
    });
    if (this.tools) this.connect();
    section.classList.add("ready");
  }

  connect() {
    [this.input, this.fault] = ["input", ".fault"].map((selector) => this.tools.querySelector(selector));
    this.turners = [...this.tools.querySelectorAll("button[value]")];
    this.input.addEventListener("input", () => this.readFilter());
    for (const button of this.turners) {
      button.addEventListener("click", () => this.show(this.first + button.value * this.pageRows));
    }
    window.addEventListener("beforeprint", () => this.show(this.first, true));
    window.addEventListener("afterprint", () => this.show(this.first));
    this.show(0);
  }

  // Read on first use, so that opening the page waits for no row.
  text(row) {
    if (!this.texts.has(row)) {
      const cells = [...row.rows[0].cells].map((cell) => cell.textContent);
      const names = cells.filter((_, column) => !this.heads[column].matches(".number"));
      const route = row.querySelector(".via")?.textContent.replace("via", "") ?? "";
      this.texts.set(row, { cells, words: folded([...names, route].join("\n")) });
    }
    return this.texts.get(row);
  }

  sort(column) {
    const head = this.heads[column];
    const sense = head.ariaSort === "ascending" ? -1 : 1;
    for (const other of this.heads) other.ariaSort = null;
    head.ariaSort = sense > 0 ? "ascending" : "descending";
    const keyed = this.given.map((row) => {
      const cell = this.text(row).cells[column];
      return { row, cell, figure: figureOf(cell) };
    });
    const figures = keyed.every(({ cell, figure }) => figure || !cell);
    const compare = (a, b) => (figures ? compareFigures(a.figure, b.figure) : collator.compare(a.cell, b.cell));
    keyed.sort((a, b) => (a.cell && b.cell ? sense * compare(a, b) : !a.cell - !b.cell)); // blanks go last
    this.sorted = keyed.map(({ row }) => row);
    this.refresh();
  }

  readFilter() {
    try {
      this.filter = this.input.value.trim() ? parseFilter(this.input.value, this.headings) : null;
      this.fault.hidden = true;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      Object.assign(this.fault, { textContent: error.message, hidden: false });
      this.filter = null;
    }
    this.refresh();
  }

  // Keeps only `rows`, under a label that says why, until it is called with null.
  narrow(rows, label) {
    if (!this.tools || (!rows && !this.narrowing)) return;
    this.narrowing = rows && new Set(rows);
    Object.assign(this.tools.querySelector(".narrowed"), { textContent: `${label} ✕`, hidden: !rows });
    this.refresh();
  }

  refresh() {
    this.passing = this.sorted.filter(
      (row) => (!this.narrowing || this.narrowing.has(row)) && (!this.filter || this.filter(this.text(row))),
    );
    this.show(0);
  }

  show(first, unpaged = false) {
    const [count, total] = [this.passing.length, this.given.length];
    for (const row of this.shown) row.hidden = true;
    this.first = first;
    this.shown = unpaged ? this.passing : this.passing.slice(first, first + this.pageRows);
    for (const row of this.shown) row.hidden = false;
    this.table.tHead.after(...this.shown);
    if (!this.tools || unpaged) return;
    const last = first + this.shown.length;
    const [from, to, passing, all] = [first + 1, last, count, total].map((number) => number.toLocaleString("en"));
    const range = count ? `${from}–${to} of ${passing}` : "No row matches";
    this.tools.querySelector("output").textContent = count < total ? `${range} (${all} in all)` : range;
    this.turners[0].disabled = first === 0;
    this.turners[1].disabled = last === count;
  }

  // Brings a row into view, and drops whatever hides it.
  reveal(row) {
    if (!this.passing.includes(row)) this.narrow(null);
    if (!this.passing.includes(row)) {
      this.input.value = "";
      this.readFilter();
    }
    if (row.hidden) this.show(Math.floor(this.passing.indexOf(row) / this.pageRows) * this.pageRows);
    const box = this.table.parentNode;
    const offset = row.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (offset < this.table.tHead.offsetHeight || offset > box.clientHeight - row.offsetHeight) {
      box.scrollTop += offset - box.clientHeight / 2;
    }
  }
}
