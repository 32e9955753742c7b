// Picking a demand highlights its route. Picking a link or a node singles out the demands that use it.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const button = (text, data) => {
  const made = Object.assign(document.createElement("button"), { type: "button", textContent: text });
  Object.assign(made.dataset, data);
  return made;
};
const inWindow = (element) => {
  const { top, bottom } = element.getBoundingClientRect();
  return top >= 0 && bottom <= innerHeight;
};

class Picker {
  constructor(root) {
    const parts = [".map", ".viewer", ".viewer figcaption", ".viewer select", "[data-points]", ".echo"];
    [this.map, this.figure, this.caption, this.select, this.cloud, this.echo] = parts.map((part) => root.querySelector(part));
    Object.assign(this, { root, atlas: new Atlas(this.map), hint: this.caption.textContent, choice: null });
    root.classList.add("ready");
    this.listings = [...root.querySelectorAll("section.table")].map((section) => new Listing(section, this.atlas));
    this.demands = this.listings[0];
    this.lacking = this.listings.find((listing) => listing.given[0]?.dataset.left);
    this.hops = this.listings.find((listing) => listing.given[0]?.dataset.of);
    this.rows = new Map(this.demands.given.map((row) => [row.dataset.demand, row]));
    this.partial = this.rows.size < Number(root.querySelector("[data-count]").dataset.count); // as in a notebook
    this.byLoad = this.map.dataset.view === "load";
    this.zoom = new Zoom(this.map, root.querySelectorAll(".viewer button[value]"));
    this.labels = new Labels(this.atlas);
    this.listen();
    const opening = listed(root.querySelector("[data-pick]"), "pick");
    if (opening.length) this.pickDemands(opening.map((demand) => this.rows.get(demand)));
  }

  listen() {
    const { root, map, select } = this;
    root.addEventListener("click", (event) => this.click(event));
    root.addEventListener("keydown", (event) => {
      if (!["Enter", " "].includes(event.key) || !event.target.matches("tbody[tabindex]")) return;
      event.preventDefault();
      this.toggle(event.target.dataset, event.target);
    });
    root.addEventListener("focusin", (event) => event.target.matches(":focus-visible") && this.uncover(event.target));
    map.addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS) || event.altKey || event.metaKey) return;
      event.preventDefault();
      const node = this.atlas.nodeToward(this.choice?.node, ...ARROWS[event.key]);
      if (node) this.pick({ node }, map);
    });
    const redraw = () => this.overlaid && overlayMap(this.atlas, this.overlaid);
    map.addEventListener("view", redraw);
    new ResizeObserver(redraw).observe(map.parentNode);
    select.addEventListener("change", () => (select.value ? this.pick({ node: select.value }, select) : this.clear()));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.clear());
  }

  click(event) {
    const { target } = event;
    const shape = target.closest("[data-demand], [data-link], [data-node], [data-left], [data-of]");
    const jump = target.closest("[data-jump]")?.dataset.jump;
    if (jump) return this.jump(this[jump].section ?? this[jump]);
    if (target.closest(".clear, .narrowed")) return this.clear();
    if (target.closest("tbody") && String(getSelection())) return; // text is being copied
    const near = this.cloud?.contains(target) ? (demandAt(this.cloud, event) ?? shape?.dataset) : shape?.dataset;
    const choice = this.map.contains(target) ? this.atlas.choiceAt(event) : near;
    if (choice) this.toggle(choice, target.closest("tbody, svg") ?? this.map);
    else if (target.closest(".map, .charts svg")) this.clear();
  }

  toggle({ demand, of, link, node, left }, source) {
    const choice = { demand: demand ?? of, link, node, left };
    if (!this.choice || Object.keys(choice).some((kind) => choice[kind] !== this.choice[kind])) this.pick(choice, source);
    else if (link || node) this.clear();
    else this.unmark(); // the table stays narrowed, so that another of its rows can be tried
  }

  // `source` is what was used to pick. It stays where it is, unless the map must be brought into view.
  pick(choice, source) {
    const { demand, link, node, left } = choice;
    const before = source.getBoundingClientRect().top;
    this.unmark();
    this.choice = choice;
    if (!demand) this.hops?.narrow(null);
    if (demand) this.pickDemands([this.rows.get(demand)]);
    else if (link) this.pickLink(link);
    else if (node) this.pickNode(node);
    else this.pickLeftOut(this.lacking.given.find((row) => row.dataset.left === left));
    if (source.closest(".charts")) {
      const told = this.caption.textContent.replace(/List [\d,]+ hops?$/, "");
      source.closest("figure").append(this.echo);
      return this.echo.replaceChildren(told, button("Show on the map", { jump: "map" }));
    }
    if (source.matches("tbody")) scrollBy(0, source.getBoundingClientRect().top - before);
    const seen = source === this.map && [this.caption, this.demands.table.tHead].some(inWindow);
    if (!seen) this.figure.scrollIntoView({ block: "nearest" });
    this.uncover(source);
    if (source.matches("tbody") && source.getBoundingClientRect().top > innerHeight) {
      this.source = source;
      this.caption.append(" ", button("Back to the row", { jump: "source" }));
    }
  }

  // On a narrow screen the map stays on top while something is picked. It must not hide what is in use.
  uncover(element) {
    const [cover, box] = [this.figure, element].map((part) => part.getBoundingClientRect());
    const sticky = getComputedStyle(this.figure).position === "sticky" && element.closest(".beside");
    if (sticky && box.top < cover.bottom) scrollBy(0, box.top - cover.bottom - 4);
  }

  jump(place) {
    (place.closest(".viewer") ?? place).scrollIntoView({ block: place.matches("tbody") ? "center" : "start" });
    (place.querySelector("tbody[tabindex]:not([hidden])") ?? place).focus({ preventScroll: true });
    this.uncover(place);
  }

  mark(kind, keys, within = "*") {
    const wanted = new Set(keys);
    for (const element of wanted.size ? this.root.querySelectorAll(`[data-${kind}]`) : []) {
      if (wanted.has(element.dataset[kind]) && element.closest(within)) element.classList.add("picked");
    }
  }

  unmark() {
    const { root } = this;
    const focused = document.activeElement;
    root.querySelectorAll(".picked").forEach((element) => element.classList.remove("picked"));
    root.querySelectorAll(".overlay").forEach((layer) => layer.remove());
    root.classList.remove("picking", "alone", "by-link");
    if (this.caption.contains(focused)) this.map.focus({ preventScroll: true });
    this.caption.textContent = this.hint;
    this.echo?.replaceChildren();
    this.select.value = "";
    this.choice = this.overlaid = null;
    this.zoom.hold(null);
  }

  clear() {
    this.unmark();
    this.labels.lead([]);
    for (const listing of this.listings) listing.narrow(null);
  }

  // Lights up the demands `chosen`, with the nodes `ends` and whatever else is in `overlaid`.
  highlight(chosen, overlaid, caption) {
    const { atlas, byLoad } = this;
    const { links = [], ends, gaps = [], stops = [] } = overlaid;
    const numbers = chosen.map((row) => row.dataset.demand);
    const nodes = [...new Set([...ends, ...stops, ...gaps.flat()])];
    this.root.classList.add("picking");
    // A row is marked if it is what was picked, or if its table cannot be narrowed to it.
    const [alone, among] = [this.root.matches(".alone"), "svg, section:not(.paged)"];
    this.mark("link", links, this.choice?.node ? "svg" : "*");
    this.mark("node", nodes, "svg");
    this.mark("demand", numbers, alone ? "*" : among);
    if (this.cloud && !this.cloud.querySelector("[data-demand]")) overlayPoints(this.cloud, numbers);
    this.caption.replaceChildren(...caption);
    if (this.partial && (this.choice?.node || this.choice?.link)) this.caption.append(" Only the demands in the table are shown.");
    const held = this.choice?.node ? ends : nodes;
    this.zoom.hold(around(held.map((node) => discOf(atlas.sites.get(node)))));
    this.overlaid = { ...overlaid, links: byLoad ? links : [] };
    overlayMap(atlas, this.overlaid);
    this.labels.lead(nodes, ends.length);
  }

  // Each node's name, as a button that picks it. It is in brackets if light only passes it on the way.
  nodeButtons(nodes, joiner, passed = []) {
    const buttons = nodes.map((node, place) => {
      const name = this.atlas.nodeName(node);
      return button(passed.includes(node) && place % (nodes.length - 1) ? `(${name})` : name, { node });
    });
    return buttons.flatMap((made) => [joiner, made]).slice(1);
  }

  tableButton(name, rows, noun) {
    return rows.length ? [" ", button(`List ${counted(rows.length, "demand")}${noun}`, { jump: name })] : [];
  }

  pickDemands(chosen) {
    const gathered = (part) => [...new Set(chosen.flatMap(part))];
    const [links, stops] = ["links", "nodes"].map((name) => gathered((row) => listed(row, name)));
    const caption = chosen.slice(0, 3).flatMap((row) => {
      const cell = (heading) => this.demands.record(row).cells[this.demands.headings.indexOf(heading)];
      const route = this.nodeButtons(listed(row, "nodes"), " → ", listed(row, "passed"));
      const waits = cell("origin") ? ` Starts at ${cell("origin")}; latency ${cell("latency s").replace(/\d$/, "$& s")}.` : "";
      return [`Demand ${cell("#")}: `, ...route, `. ${cell("pairs/s")} pairs/s at fidelity ${cell("fidelity")}.${waits} `];
    });
    this.root.classList.add("alone");
    this.highlight(chosen, { links, stops, ends: gathered(endsOf) }, chosen.length > 3 ? [...caption, "…"] : caption);
    for (const row of this.byLoad ? [] : chosen) {
      const strand = this.map.querySelector(`.routes [data-demand="${row.dataset.demand}"]`);
      strand.parentNode.append(strand); // above the other routes
    }
    const numbers = chosen.map((row) => row.dataset.demand);
    const hops = this.hops?.given.filter((row) => numbers.includes(row.dataset.of)) ?? [];
    this.mark("of", numbers, "section:not(.paged)");
    this.hops?.narrow(hops.length ? hops : null, `of demand ${numbers.map((number) => Number(number) + 1).join(", ")}`);
    if (hops.length) this.caption.append(button(`List ${counted(hops.length, "hop")}`, { jump: "hops" }));
    this.demands.reveal(chosen[0]);
  }

  pickLink(link) {
    const shape = this.atlas.links.get(link);
    const chosen = this.demands.given.filter((row) => listed(row, "links").includes(link));
    const figures = shape.querySelector("title").textContent.replace(/^.*(?=: [^:]*$)/, "");
    const caption = [...this.nodeButtons(endsOf(shape), " – "), figures, ...this.tableButton("demands", chosen, "")];
    const stops = this.byLoad ? [] : chosen.flatMap((row) => listed(row, "nodes"));
    this.root.classList.add("by-link");
    shape.classList.toggle("unused", chosen.length === 0);
    this.highlight(chosen, { links: [link], ends: endsOf(shape), stops }, caption);
    this.demands.narrow(chosen, `across ${this.atlas.linkName(link)}`);
    this.lacking?.narrow(null);
  }

  pickNode(node) {
    const { name, shape } = this.atlas.sites.get(node);
    const ending = (listing) => listing?.given.filter((row) => endsOf(row).includes(node)) ?? [];
    const [chosen, lacking] = [ending(this.demands), ending(this.lacking)];
    const links = [...new Set(chosen.flatMap((row) => listed(row, "links")))];
    const lists = [...this.tableButton("demands", chosen, ""), ...this.tableButton("lacking", lacking, " left out")];
    const overlaid = { links, ends: [node], stops: chosen.flatMap(endsOf), gaps: lacking.map(endsOf) };
    this.highlight(chosen, overlaid, [shape.querySelector("title").textContent, ...lists]);
    this.mark("node", [node]);
    this.mark("left", lacking.map((row) => row.dataset.left), "section:not(.paged)");
    this.demands.narrow(chosen, `ending at ${name}`);
    this.lacking?.narrow(lacking, `ending at ${name}`);
    this.select.value = node;
  }

  pickLeftOut(row) {
    if (!row) return; // a notebook lists only the first few
    const cell = (heading) => this.lacking.record(row).cells[this.lacking.headings.indexOf(heading)];
    const [best, needed] = [cell("best fidelity"), cell("must exceed")];
    const reach = best ? ` It reaches a fidelity of ${best}, and must exceed ${needed}.` : "";
    const caption = ["Left out: ", ...this.nodeButtons(endsOf(row), " – "), `, ${cell("cause")}.${reach}`];
    this.highlight([], { ends: endsOf(row), gaps: [endsOf(row)] }, caption);
    this.mark("left", [row.dataset.left]);
    this.lacking.reveal(row);
  }
}

for (const root of document.querySelectorAll(".pyqroute:not(.ready)")) new Picker(root);
