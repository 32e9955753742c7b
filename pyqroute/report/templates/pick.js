// Picking a demand highlights its route. Picking a link or a node singles out the demands that use it.
for (const root of document.querySelectorAll(".pyqroute:not(.ready)")) {
  const hint = "Pick a demand or a link, in a table or on the map, to highlight it. Esc clears.";
  const [map, caption, cloud] = [".map", "figcaption", "[data-points]"].map((part) => root.querySelector(part));
  const [demands] = [...root.querySelectorAll("section.table")].map((section) => new Listing(section));
  const rows = new Map(demands.given.map((row) => [row.dataset.demand, row]));
  const byLoad = map.dataset.view === "load";
  const listed = (row, name) => row.dataset[name].split(" ");
  const endsOf = (row) => [0, -1].map((end) => listed(row, "nodes").at(end));
  const tip = (layer, kind, key) => map.querySelector(`.${layer} [data-${kind}="${key}"] title`).textContent;
  const linkName = (link) => tip("links", "link", link).replace(/: [^:]*$/, "");
  let current = null;
  let overlaid = null;

  const overlay = (links, ends) => {
    overlaid = [links, ends];
    overlayRoutes(map, links, ends);
  };

  const mark = (kind, keys) => {
    const wanted = new Set(keys);
    for (const element of root.querySelectorAll(`[data-${kind}]`)) {
      if (wanted.has(element.dataset[kind])) element.classList.add("picked");
    }
  };

  const unmark = () => {
    root.querySelectorAll(".picked, .covered").forEach((element) => element.classList.remove("picked", "covered"));
    root.querySelectorAll(".overlay").forEach((layer) => layer.remove());
    root.classList.remove("picking", "alone", "by-link");
    caption.textContent = hint;
    current = overlaid = null;
  };

  const clear = () => {
    unmark();
    demands.narrow(null);
  };

  const describe = (row) => {
    const cell = (heading) => demands.text(row).cells[demands.headings.indexOf(heading)];
    const route = listed(row, "nodes").map((node) => tip("nodes", "node", node)).join(" → ");
    return `Demand ${cell("#")}: ${route}. ${cell("pairs/s")} pairs/s at fidelity ${cell("fidelity")}.`;
  };

  const highlight = (chosen, links, withRoutes) => {
    const numbers = chosen.map((row) => row.dataset.demand);
    root.classList.add("picking");
    mark("link", links);
    if (cloud) overlayPoints(cloud, numbers);
    if (!withRoutes) return;
    mark("demand", numbers);
    mark("node", chosen.flatMap((row) => listed(row, "nodes")));
  };

  const pickDemands = (chosen) => {
    const links = [...new Set(chosen.flatMap((row) => listed(row, "links")))];
    highlight(chosen, links, true);
    root.classList.add("alone");
    caption.textContent = chosen.slice(0, 3).map(describe).join(" ") + (chosen.length > 3 ? " …" : "");
    if (byLoad) overlay(links, [...new Set(chosen.flatMap(endsOf))]);
    for (const row of byLoad ? [] : chosen) {
      const strand = map.querySelector(`.routes [data-demand="${row.dataset.demand}"]`);
      strand.parentNode.append(strand); // above the other routes
    }
    demands.reveal(chosen[0]);
  };

  const pickLink = (link) => {
    const chosen = demands.given.filter((row) => listed(row, "links").includes(link));
    highlight(chosen, [link], !byLoad);
    root.classList.add("by-link");
    caption.textContent = tip("links", "link", link);
    const shape = map.querySelector(`.links [data-link="${link}"]`);
    shape.classList.toggle("unused", chosen.length === 0);
    if (byLoad) overlay([link], listed(shape, "ends"));
    demands.narrow(chosen, `across ${linkName(link)}`);
    if (chosen.length && !demands.tools) demands.reveal(chosen[0]);
  };

  const pickNode = (node) => {
    const chosen = demands.given.filter((row) => endsOf(row).includes(node));
    const name = tip("nodes", "node", node);
    highlight(chosen, chosen.flatMap((row) => listed(row, "links")), false);
    overlay([], [node]);
    caption.textContent = `${name}, and the links that its demands use.`;
    demands.narrow(chosen, `ending at ${name}`);
  };

  const pick = ({ demand, link, node }) => {
    const choice = `${demand}/${link}/${node}`;
    if (choice === current) return demand ? unmark() : clear();
    unmark();
    current = choice;
    if (demand) pickDemands([rows.get(demand)]);
    else if (link) pickLink(link);
    else pickNode(node);
  };

  // A node is picked to filter the table, so only where there is a filter.
  const pickable = `[data-demand], [data-link]${byLoad && demands.tools ? ", [data-node]" : ""}`;
  root.addEventListener("click", (event) => {
    const target = event.target.closest(pickable);
    const demand = cloud?.contains(event.target) && demandAt(cloud, event);
    if (target || demand) pick(target?.dataset ?? { demand });
    else if (event.target.closest("svg, .narrowed")) clear();
  });
  map.addEventListener("zoom", () => overlaid && overlay(...overlaid));
  root.addEventListener("keydown", (event) => {
    if (["Enter", " "].includes(event.key) && event.target.matches("tbody[tabindex]")) {
      event.preventDefault();
      pick(event.target.dataset);
    }
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && clear());
  root.classList.add("ready");
  clear();
  const opening = root.querySelector("[data-pick]").dataset.pick;
  if (opening) pickDemands(opening.split(" ").map((demand) => rows.get(demand)));
}
