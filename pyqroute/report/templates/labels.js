// Keeps the words on a map readable at any size and zoom. Those with no room wait until it is zoomed in.
const [LEAST_PIXELS, MOST_PIXELS, MOST_LABELS] = [11.5, 14, 400];
const MOST_COVER = 0.2; // of the map, or the names would hide it
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const around = (boxes) => {
  const [x, y] = ["x", "y"].map((axis) => boxes.reduce((least, box) => Math.min(least, box[axis]), Infinity));
  const reach = (axis, size) => boxes.reduce((most, box) => Math.max(most, box[axis] + box[size]), -Infinity);
  return { x, y, width: reach("x", "width") - x, height: reach("y", "height") - y };
};
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const within = (a, b) => a.x >= b.x && a.y >= b.y && a.x + a.width <= b.x + b.width && a.y + a.height <= b.y + b.height;
const discOf = ({ x, y, radius }) => ({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });

// The part of an SVG that is on show, which is wider than its view box if its height is capped.
const shownPart = (svg) => {
  const box = svg.getBoundingClientRect();
  const [corner, unit] = [pointIn(svg, box.x, box.y), unitOf(svg)];
  return { x: corner.x, y: corner.y, width: box.width * unit, height: box.height * unit };
};

class Labels {
  constructor(atlas) {
    Object.assign(this, { atlas, map: atlas.map, labels: null, leading: [] });
    const arrange = () => this.arrange();
    new ResizeObserver(arrange).observe(this.map.parentNode);
    this.map.addEventListener("view", arrange);
    arrange();
  }

  // Each label's parts, and its box as it was drawn. A node that had no room for its name gets one.
  measure() {
    const layer = this.map.querySelector(".names");
    const drawn = new Map([...layer.children].map((name) => [name.dataset.node, [name]]));
    for (const chip of this.map.querySelectorAll(".chips > g")) drawn.get(chip.dataset.site).push(chip);
    for (const { key, name, x, y, radius } of this.atlas.sites.values()) {
      if (drawn.has(key)) continue;
      drawn.set(key, [draw(layer, "g", { "data-node": key })]);
      const place = { x: x + radius + 2, y: y + 2.5, "font-size": 7, fill: "#5f6b7a", class: "halo" };
      draw(layer.lastChild, "text", place).textContent = name.length > 24 ? `${name.slice(0, 21)}...` : name;
    }
    const lines = this.linesNear();
    const label = (parts, anchor) => {
      const text = parts[0].querySelector("text");
      const box = around([text, ...parts.slice(1)].map((part) => part.getBBox()));
      return { parts, anchor, box, lines: lines.get(anchor.key) ?? [], size: Number(text.getAttribute("font-size")) };
    };
    const badges = [...this.map.querySelectorAll(".badges > g")].map((badge) => {
      const { cx, cy } = badge.querySelector("circle");
      const course = this.atlas.links.get(badge.dataset.link).querySelector("polyline");
      const lines = Array.from({ length: Math.ceil(course.getTotalLength() / 5) }, (_, step) => course.getPointAtLength(5 * step));
      const anchor = { x: cx.baseVal.value, y: cy.baseVal.value, radius: 7 };
      return { ...label([badge], anchor), lines: lines.map(({ x, y }) => discOf({ x, y, radius: 3 })) };
    });
    const names = [...drawn].map(([key, parts]) => label(parts, this.atlas.sites.get(key)));
    const few = names.length <= 40;
    return few ? [...names, ...badges] : [...badges, ...names];
  }

  // For each node, points along the first stretch of its links, which its name should rather not cover.
  linesNear() {
    const near = new Map([...this.atlas.sites.keys()].map((node) => [node, []]));
    for (const link of this.atlas.links.values()) {
      const { points } = link.querySelector("polyline");
      const last = points.length - 1;
      [[points[0], points[1]], [points[last], points[last - 1]]].forEach(([from, to], end) => {
        const length = Math.hypot(to.x - from.x, to.y - from.y);
        for (let way = 4; way < Math.min(length, 90); way += 5) {
          const [x, y] = ["x", "y"].map((axis) => from[axis] + ((to[axis] - from[axis]) * way) / length);
          near.get(endsOf(link)[end]).push({ x: x - 1.5, y: y - 1.5, width: 3, height: 3 });
        }
      });
    }
    return near;
  }

  // The names of `nodes` are placed first, and the first `forced` of them even where they cover a node.
  lead(nodes, forced = 0) {
    Object.assign(this, { leading: nodes, forced });
    this.arrange();
  }

  arrange() {
    if (!this.map.clientWidth) return;
    this.labels ??= this.measure();
    const [unit, shown] = [unitOf(this.map), shownPart(this.map)];
    this.map.style.setProperty("--pixel", `${unit}px`);
    const ranks = new Map(this.leading.map((node, rank) => [node, rank]));
    const rank = ({ anchor }) => ranks.get(anchor.key) ?? ranks.size;
    const sites = [...this.atlas.sites.values()].filter((site) => overlap(discOf(site), shown));
    const taken = [];
    let room = MOST_COVER * shown.width * shown.height;
    this.map.classList.toggle("small", unit > 1.25);
    for (const label of [...this.labels].sort((a, b) => rank(a) - rank(b))) {
      const scale = Math.max(LEAST_PIXELS, Math.min(label.size / unit, MOST_PIXELS)) / (label.size / unit);
      const wanted = room > 0 && taken.length < MOST_LABELS && overlap(discOf(label.anchor), shown);
      const places = wanted ? this.places(label, scale, 2 * unit, shown) : [];
      const free = places.filter((box) => within(box, shown) && !taken.some((other) => overlap(box, other)));
      // Close to another node, a label would be taken for that one's.
      const apart = (gap) => (box) =>
        sites.every((site) => site === label.anchor || !overlap(this.core(box, gap), discOf(site)));
      const clear = free.find(apart(7 * unit)) ?? free.find(apart(0));
      const box = clear ?? (rank(label) < this.forced ? (free[0] ?? places[0]) : null);
      if (box) taken.push({ ...box, x: box.x - 2 * unit, width: box.width + 4 * unit });
      if (box) room -= box.width * box.height;
      this.put(label, box, scale, box === places[0]);
    }
  }

  // The letters, which are less high than their box, with a gap all round.
  core({ x, y, width, height }, gap) {
    return { x: x - gap, y: y + 0.15 * height - gap, width: width + 2 * gap, height: 0.7 * height + 2 * gap };
  }

  // Where it was drawn, grown from the point nearest to its anchor; or else on its freest side.
  places({ anchor, box, lines }, scale, gap, shown) {
    const [width, height] = [box.width * scale, box.height * scale];
    const grown = (axis, size) => {
      const near = Math.max(box[axis], Math.min(anchor[axis], box[axis] + box[size]));
      return near + (box[axis] - near) * scale;
    };
    const beside = SIDES.map(([dx, dy]) => {
      const reach = (anchor.radius + gap) / Math.hypot(dx, dy);
      const [x, y] = [anchor.x + dx * reach + ((dx - 1) * width) / 2, anchor.y + dy * reach + ((dy - 1) * height) / 2];
      const inward = Math.max(shown.x + gap, Math.min(x, shown.x + shown.width - width - gap));
      const place = { x: dx ? x : inward, y, width, height };
      return { ...place, cover: lines.filter((point) => overlap(point, place)).length };
    });
    return [{ x: grown("x", "width"), y: grown("y", "height"), width, height }, ...beside.sort((a, b) => a.cover - b.cover)];
  }

  put({ parts, box: drawn }, box, scale, asDrawn) {
    for (const part of parts) part.classList.toggle("unplaced", !box);
    if (!box) return;
    parts[0].classList.toggle("moved", !asDrawn); // its leader would lead nowhere
    const transform = `translate(${box.x - drawn.x * scale} ${box.y - drawn.y * scale}) scale(${scale})`;
    for (const part of [parts[0].querySelector("text"), ...parts.slice(1)]) part.setAttribute("transform", transform);
  }
}
