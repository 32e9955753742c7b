// What the map knows: the names and places of its nodes, and the ends of its links.
const listed = (element, name) => element.dataset[name]?.split(" ").filter(Boolean) ?? [];
const endsOf = (element) => [0, -1].map((end) => listed(element, "nodes").at(end));

const draw = (parent, tag, attributes) => {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
};

// How many of an SVG's units make a pixel, and where a pixel of the window lies in those units.
const unitOf = (svg) => 1 / (svg.getScreenCTM()?.a || 1);
const pointIn = (svg, x, y) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM().inverse());

class Atlas {
  constructor(map) {
    this.map = map;
    this.sites = new Map();
    for (const shape of map.querySelectorAll(".nodes > g")) {
      const [x, y, radius] = listed(shape, "disc").map(Number);
      this.sites.set(shape.dataset.node, { key: shape.dataset.node, name: shape.dataset.name, shape, x, y, radius });
    }
    this.links = new Map([...map.querySelectorAll(".links > g")].map((shape) => [shape.dataset.link, shape]));
    this.nodes = new Names([...this.sites.values()].map(({ name, key }) => [name, key]));
  }

  nodeName(node) {
    return this.sites.get(node).name;
  }

  linkName(link) {
    return endsOf(this.links.get(link)).map((node) => this.nodeName(node)).join(" – ");
  }

  // The link from one of the nodes `first` to one of `second`.
  linkBetween(first, second) {
    const joins = ([a, b]) => (first.has(a) && second.has(b)) || (first.has(b) && second.has(a));
    return [...this.links.keys()].find((link) => joins(endsOf(this.links.get(link))));
  }

  // The node for which `cost` is least, with that cost.
  nearest(cost) {
    const costs = [...this.sites.values()].map((site) => ({ node: site.key, cost: cost(site) }));
    return costs.reduce((best, other) => (other.cost < best.cost ? other : best));
  }

  // What a click or a tap means. A node is small, so it is picked from some way off, even over a line.
  choiceAt(event) {
    const [at, unit] = [pointIn(this.map, event.clientX, event.clientY), unitOf(this.map)];
    const { node, cost } = this.nearest(({ x, y }) => Math.hypot(x - at.x, y - at.y));
    const hit = event.target.closest("[data-demand], [data-link], [data-node], [data-left]");
    const label = hit?.closest(".names, .chips, .badges");
    if (cost < Math.max((label ? 3 : 12) * unit, this.sites.get(node).radius)) return { node };
    return hit?.dataset ?? (cost < 24 * unit ? { node } : this.lineNear(event));
  }

  lineNear({ clientX, clientY }) {
    for (const reach of [4, 8, 12]) {
      for (let turn = 0; turn < 2 * Math.PI; turn += Math.PI / 8) {
        const found = document.elementFromPoint(clientX + reach * Math.cos(turn), clientY + reach * Math.sin(turn));
        const line = found?.closest(":is(.links, .routes, .left-out) > g");
        if (line && this.map.contains(line)) return line.dataset;
      }
    }
    return null;
  }

  // The next node in the direction (dx, dy) from `node`, or from the middle of the view.
  nodeToward(node, dx, dy) {
    const view = this.map.viewBox.baseVal;
    const from = this.sites.get(node) ?? { x: view.x + view.width / 2, y: view.y + view.height / 2 };
    const { node: next, cost } = this.nearest(({ x, y }) => {
      const [ahead, aside] = [(x - from.x) * dx + (y - from.y) * dy, (x - from.x) * dy - (y - from.y) * dx];
      return ahead > 0 ? ahead + 2 * Math.abs(aside) : Infinity;
    });
    return cost < Infinity ? next : node;
  }
}
