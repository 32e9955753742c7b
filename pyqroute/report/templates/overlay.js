// Where demands have no shapes of their own, the picked ones are drawn on top: on the map, and in the cloud.
const PICKED = "#f2590d";

const draw = (parent, tag, attributes) => {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
};

// How many of an SVG's units make a pixel. What is picked must show however small the map is drawn.
const unitOf = (svg) => 1 / (svg.getScreenCTM()?.a || 1);

const overlayRoutes = (map, links, ends) => {
  map.querySelectorAll(".overlay").forEach((layer) => layer.remove());
  const nodes = map.querySelector(".nodes");
  const place = { class: "overlay", transform: nodes.getAttribute("transform") };
  const [under, over] = [map.insertBefore(draw(map, "g", place), nodes), draw(map, "g", place)];
  const unit = unitOf(map);
  const courses = links.flatMap((link) => [...map.querySelectorAll(`.links [data-link="${link}"] polyline`)]);
  for (const [stroke, width] of [["#fff", 5.4], [PICKED, 3.2]]) {
    for (const course of courses) {
      draw(under, "polyline", { points: course.getAttribute("points"), stroke, "stroke-width": width * unit });
    }
  }
  const boxes = ends.map((node) => nodes.querySelector(`[data-node="${node}"]`).getBBox());
  const middle = boxes.reduce((sum, box) => sum + box.y, 0) / boxes.length;
  ends.forEach((node, index) => {
    const { x, y, width } = boxes[index];
    const [cx, cy, r] = [x + width / 2, y + width / 2, Math.max(width / 2 + 1, 4.5 * unit)];
    draw(over, "circle", { cx, cy, r, fill: PICKED, stroke: "#1f2933", "stroke-width": unit });
    // The map's own name for an end may be tiny, or missing for lack of room.
    map.querySelector(`.names [data-node="${node}"]`)?.classList.add("covered");
    const size = 11.5 * unit;
    const label = draw(over, "text", { class: "halo", "font-size": size, "text-anchor": "middle" });
    label.textContent = nodes.querySelector(`[data-node="${node}"] title`).textContent;
    const reach = label.getComputedTextLength() / 2 + 2;
    label.setAttribute("x", Math.max(reach, Math.min(cx, Number(map.dataset.width) - reach)));
    label.setAttribute("y", y <= middle && cy - r > 1.5 * size ? cy - r - 0.4 * size : cy + r + 1.1 * size);
  });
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
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  const distances = cloudPoints(chart).map(([x, y]) => Math.hypot(x - at.x, y - at.y));
  const least = distances.reduce((a, b) => Math.min(a, b));
  return least < 8 ? String(distances.indexOf(least)) : null;
};
