// Axes in SVG. Text is only ever set as text.

function add(parent, name, attributes = {}, text = undefined) {
  const element =
    parent instanceof SVGElement ? document.createElementNS(parent.namespaceURI, name) : document.createElement(name);
  for (const key in attributes) element.setAttribute(key, attributes[key]);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function ticks({ range: [low, high], log }) {
  const found = [];
  if (log && high > 2 * low) {
    const decades = Math.log10(high / low);
    const steps = decades > 2.1 ? [1] : decades > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 6, 8];
    const every = Math.ceil(decades / 7.5);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power += every) {
      found.push(...steps.map((step) => step * 10 ** power));
    }
  } else {
    const size = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = size * [1, 2, 5, 10].find((factor) => (high - low) / (size * factor) <= 6);
    for (let i = 0; i < 8; i++) found.push((Math.floor(low / step) + i) * step);
  }
  const slack = 1e-9 * (log ? low : high - low);
  return found
    .map((value) => Number(value.toPrecision(10)))
    .filter((value) => value >= low - slack && value <= high + slack);
}

// Each axis has a `range`, a `title`, and whether it is on a `log` scale.
class Chart {
  constructor(svg, across, up) {
    const box = { x: 62, y: 10, width: 366, height: svg.viewBox.baseVal.height - 55 };
    const [right, bottom] = [box.x + box.width, box.y + box.height];
    const label = (value) =>
      value && (Math.abs(value) >= 1e6 || Math.abs(value) < 1e-4) ? value.toExponential().replace("+", "") : value;
    this.x = (value) => clamp(box.x + shareAt(across, value) * box.width, -1e5, 1e5);
    this.y = (value) => clamp(bottom - shareAt(up, value) * box.height, -1e5, 1e5);
    svg.replaceChildren();
    for (const value of ticks(across)) {
      const x = this.x(value);
      add(svg, "line", { x1: x, x2: x, y1: box.y, y2: bottom, stroke: "#e4e4e4" });
      add(svg, "text", { x, y: bottom + 17, "text-anchor": x > right - 12 ? "end" : "middle" }, label(value));
    }
    for (const value of ticks(up)) {
      const y = this.y(value);
      add(svg, "line", { x1: box.x, x2: right, y1: y, y2: y, stroke: "#e4e4e4" });
      add(svg, "text", { x: box.x - 5, y: y + 4, "text-anchor": "end" }, label(value));
    }
    this.inside = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
    add(svg, "rect", { ...box, fill: "none", stroke: "#888" });
    add(svg, "text", { x: box.x + box.width / 2, y: bottom + 38, "text-anchor": "middle" }, across.title);
    add(
      svg,
      "text",
      { transform: `translate(12 ${box.y + box.height / 2}) rotate(-90)`, "text-anchor": "middle" },
      up.title,
    );
    this.svg = svg;
  }

  points(pairs) {
    const placed = pairs.map(([x, y]) => [this.x(x), this.y(y)]).filter((pair) => pair.every(Number.isFinite));
    return placed.map((pair) => pair.map((x) => x.toFixed(1)).join()).join(" ");
  }

  line(pairs, stroke, more = {}) {
    add(this.inside, "polyline", { points: this.points(pairs), fill: "none", stroke, "stroke-width": 1.8, ...more });
  }

  band(lower, upper, fill) {
    add(this.inside, "polygon", { points: this.points([...lower, ...[...upper].reverse()]), fill, opacity: 0.22 });
  }

  mark([x, y], kind) {
    const style = kind === "point" ? { fill: "#000", stroke: "#fff" } : { fill: "#fff", stroke: "#000" };
    add(this.svg, "circle", { class: kind, cx: this.x(x), cy: this.y(y), r: 5.5, "stroke-width": 1.8, ...style });
  }
}
