// What is picked is drawn on top, at a width that shows however small the map is: on it, and in the cloud.
const [PICKED, LEFT_OUT] = ["#f2590d", "#b81d2d"];

// `links` are traced, `ends` are marked, and each pair of nodes in `gaps` is joined by a dashed arc.
const overlayMap = (atlas, { links = [], ends = [], gaps = [] }) => {
  const { map } = atlas;
  map.querySelectorAll(".overlay").forEach((layer) => layer.remove());
  const layer = (before) => map.insertBefore(draw(map, "g", { class: "overlay" }), map.querySelector(before));
  const [under, over, unit] = [layer(".nodes"), layer(".badges, .names"), unitOf(map)];
  const courses = links.flatMap((link) => [...atlas.links.get(link).querySelectorAll("polyline")]);
  const thinning = links.length > 24 ? 0.6 : 1;
  for (const [stroke, width] of [["#fff", 5.4], [PICKED, 3.2]]) {
    for (const course of courses) {
      draw(under, "polyline", { points: course.getAttribute("points"), stroke, "stroke-width": width * thinning * unit });
    }
  }
  for (const [a, b] of gaps.map((pair) => pair.map((node) => atlas.sites.get(node)))) {
    const [cx, cy] = [(a.x + b.x) / 2, (a.y + b.y) / 2];
    const [middleX, middleY] = listed(map, "middle").map(Number);
    const bow = 0.24 * ((middleY - cy) * (b.x - a.x) - (middleX - cx) * (b.y - a.y) < 0 ? -1 : 1);
    const d = `M${a.x} ${a.y}Q${cx - bow * (b.y - a.y)} ${cy + bow * (b.x - a.x)} ${b.x} ${b.y}`;
    const width = (gaps.length > 1 ? 1.4 : 2.6) * unit;
    draw(under, "path", { d, stroke: LEFT_OUT, "stroke-width": width, "stroke-dasharray": `${2 * width} ${2.4 * width}` });
  }
  for (const { x, y, radius } of ends.map((node) => atlas.sites.get(node))) {
    const fill = map.dataset.view === "load" ? PICKED : "none"; // strands end inside the disc
    const [stroke, width] = fill === "none" ? [PICKED, 2.5] : ["#1f2933", 1];
    draw(over, "circle", { cx: x, cy: y, r: Math.max(radius + unit, 5 * unit), fill, stroke, "stroke-width": width * unit });
  }
};

const cloudPoints = (chart) => chart.dataset.points.split(" ").map((point) => point.split(",").map(Number));

const overlayPoints = (chart, demands) => {
  const [layer, points] = [draw(chart, "g", { class: "overlay", fill: PICKED, stroke: "#fff" }), cloudPoints(chart)];
  const r = Math.max(4.5 / demands.length ** 0.2, 1.6);
  for (const [cx, cy] of demands.map((demand) => points[demand])) {
    draw(layer, "circle", { cx, cy, r, "stroke-width": r / 5 });
  }
};

// The demand whose point is nearest to a click, if one is near.
const demandAt = (chart, event) => {
  const at = pointIn(chart, event.clientX, event.clientY);
  const distances = cloudPoints(chart).map(([x, y]) => Math.hypot(x - at.x, y - at.y));
  const least = distances.reduce((a, b) => Math.min(a, b));
  return least < 14 * unitOf(chart) ? { demand: String(distances.indexOf(least)) } : null;
};
