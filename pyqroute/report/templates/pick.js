// Picking a demand highlights its route. Picking a link highlights the demands that cross it.
for (const root of document.querySelectorAll(".pyqroute:not(.ready)")) {
  const hint = "Pick a demand or a link, in a table or on the map, to highlight it. Esc clears.";
  const caption = root.querySelector("figcaption");
  const rows = [...root.querySelectorAll("tbody[data-demand]")];
  const all = (kind, key) => root.querySelectorAll(`[data-${kind}="${key}"]`);
  const mark = (kind, keys) => keys.forEach((key) => all(kind, key).forEach((e) => e.classList.add("picked")));
  const listed = (row, name) => row.dataset[name].split(" ");
  let current = null;

  const clear = () => {
    root.querySelectorAll(".picked").forEach((element) => element.classList.remove("picked"));
    root.classList.remove("picking", "alone", "by-link");
    caption.textContent = hint;
    current = null;
  };

  const reveal = (row) => {
    const box = row.closest(".scroll");
    const offset = row.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (offset < box.querySelector("thead").offsetHeight || offset > box.clientHeight - row.offsetHeight) {
      box.scrollTop += offset - box.clientHeight / 2;
    }
  };

  const pick = (target) => {
    const { demand, link } = target.dataset;
    const choice = `${demand}/${link}`;
    const again = choice === current;
    clear();
    if (again) return;
    current = choice;
    const byLink = demand === undefined;
    const chosen = byLink ? rows.filter((row) => listed(row, "links").includes(link)) : [rows[demand]];
    const shape = root.querySelector(byLink ? `.links [data-link="${link}"]` : `.routes [data-demand="${demand}"]`);
    mark("demand", chosen.map((row) => row.dataset.demand));
    mark("node", chosen.flatMap((row) => listed(row, "nodes")));
    mark("link", byLink ? [link] : listed(chosen[0], "links"));
    root.classList.add("picking", byLink ? "by-link" : "alone");
    shape.classList.toggle("unused", chosen.length === 0);
    caption.textContent = shape.querySelector("title").textContent;
    if (!byLink) shape.parentNode.append(shape); // above the other routes
    if (chosen.length && !target.matches("tbody[data-demand]")) reveal(chosen[0]);
  };

  root.addEventListener("click", (event) => {
    const target = event.target.closest("[data-demand], [data-link]");
    if (target) pick(target);
    else if (event.target.closest("svg")) clear();
  });
  root.addEventListener("keydown", (event) => {
    if (["Enter", " "].includes(event.key) && event.target.matches("tbody[tabindex]")) {
      event.preventDefault();
      pick(event.target);
    }
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && clear());
  root.classList.add("ready");
  clear();
}
