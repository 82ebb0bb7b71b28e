"use strict";
(function () {
  const data = JSON.parse(document.getElementById("data").textContent);
  const [across, up] = data.axes;
  const svg = document.getElementById("diagram");
  const box = { left: 62, right: 428, top: 10, bottom: 285 };

  // The index of the interval of a rising list that holds x, and how far along it x lies.
  function locate(list, x) {
    let i = 0;
    while (i < list.length - 2 && list[i + 1] <= x) i++;
    const width = list[i + 1] - list[i];
    return [i, width > 0 ? (x - list[i]) / width : 1];
  }

  // The logarithm of the capacity at each standard score, for one level at a logarithm of the sweep.
  function quantiles(level, logSweep) {
    const [i, s] = locate(data.fine, logSweep);
    const [j, t] = locate(data.coarse, logSweep);
    const centre = (1 - s) * data.centre[level][i] + s * data.centre[level][i + 1];
    return data.spread[level][j].map((value, k) => centre + (1 - t) * value + t * data.spread[level][j + 1][k]);
  }

  // Abramowitz & Stegun (1964), 26.2.17.
  function normal(z) {
    const t = 1 / (1 + 0.2316419 * Math.abs(z));
    const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
    const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
    return z > 0 ? 1 - tail : tail;
  }

  // The probability, with its standard score moved by `shift`.
  function probability(level, intensity, sweep, shift) {
    const logs = quantiles(level, Math.log(sweep));
    const load = Math.log(intensity);
    const [k, s] = locate(logs, load);
    const last = logs.length - 1;
    const within = data.scores[k] + s * (data.scores[k + 1] - data.scores[k]);
    const score = logs[k + 1] > logs[k] ? within : load >= logs[last] ? Infinity : -Infinity;
    return data.failedShare + (1 - data.failedShare) * normal(score + shift);
  }

  function worded(p) {
    if (p < 1e-5) return "below 0.001 %";
    return p > 0.9995 ? "over 99.9 %" : Number((100 * p).toPrecision(p < 0.1 ? 2 : 3)) + " %";
  }

  // Where the surrogate was measured to be less accurate, a range is all that can be said, or nothing.
  function stated(level, intensity, sweep) {
    const logSweep = Math.log(sweep);
    const interval = data.knots.filter((knot, i) => knot + (i ? 1e-4 : -1e-4) < logSweep).length;
    const error = data.errors[level][interval];
    if (error <= data.accuracy) return { text: worded(probability(level, intensity, sweep, 0)), accurate: true };
    const ends = new Set([-error, error].map((shift) => worded(probability(level, intensity, sweep, shift))));
    return { text: error > 1 ? "not known here" : [...ends].join(" to "), accurate: false };
  }

  function add(parent, name, attributes, text) {
    const element = parent instanceof SVGElement ? document.createElementNS(svg.namespaceURI, name) : document.createElement(name);
    for (const key in attributes) element.setAttribute(key, attributes[key]);
    if (text !== undefined) element.textContent = text;
    return parent.appendChild(element);
  }

  function ticks([low, high]) {
    const decades = Math.log10(high / low);
    const steps = decades > 2.1 ? [1] : decades > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 6, 8];
    const every = Math.ceil(decades / 6);
    const found = [];
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += every) {
      found.push(...steps.map((step) => Number((step * 10 ** power).toPrecision(2))));
    }
    return found.filter((value) => value >= low && value <= high);
  }

  function draw(point) {
    const frame = data.frame.map(([low, high], i) => (point ? [Math.min(low, point[i] / 1.3), Math.max(high, point[i] * 1.3)] : [low, high]));
    const along = ([low, high], value) => Math.log(value / low) / Math.log(high / low);
    const x = (value) => box.left + along(frame[0], value) * (box.right - box.left);
    const y = (value) => box.bottom - along(frame[1], value) * (box.bottom - box.top);
    const label = (value) => (value >= 1e6 || value < 1e-3 ? value.toExponential().replace("+", "") : value);
    svg.replaceChildren();
    for (const value of ticks(frame[0])) {
      add(svg, "line", { x1: x(value), x2: x(value), y1: box.top, y2: box.bottom, stroke: "#e4e4e4" });
      if (x(value) < box.right - 12) add(svg, "text", { x: x(value), y: box.bottom + 17, "text-anchor": "middle" }, label(value));
    }
    for (const value of ticks(frame[1])) {
      add(svg, "line", { x1: box.left, x2: box.right, y1: y(value), y2: y(value), stroke: "#e4e4e4" });
      add(svg, "text", { x: box.left - 5, y: y(value) + 4, "text-anchor": "end" }, label(value));
    }
    const size = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top };
    const inside = add(svg, "svg", { ...size, viewBox: Object.values(size).join(" ") });
    data.levels.forEach(({ colour }, level) => {
      const sweeps = data.fitted ? data.fine.slice(1, -1) : data.fine;
      const line = (score) => {
        const [k, s] = locate(data.scores, score);
        return sweeps.map((logSweep) => {
          const logs = quantiles(level, logSweep);
          const intensity = Math.exp((1 - s) * logs[k] + s * logs[k + 1]);
          const other = Math.exp(logSweep) * (data.acrossDose ? intensity * data.fullness : 1);
          return x(other / across.size).toFixed(1) + "," + y(intensity / up.size).toFixed(1);
        });
      };
      add(inside, "polygon", { points: [...line(-1.645), ...line(1.645).reverse()].join(" "), fill: colour, opacity: 0.22 });
      add(inside, "polyline", { points: line(0).join(" "), fill: "none", stroke: colour, "stroke-width": 1.8 });
    });
    add(svg, "rect", { ...size, fill: "none", stroke: "#888" });
    add(svg, "text", { x: (box.left + box.right) / 2, y: 323, "text-anchor": "middle" }, across.title);
    add(svg, "text", { transform: `translate(12 ${(box.top + box.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, up.title);
    if (point) add(svg, "circle", { id: "point", cx: x(point[0]), cy: y(point[1]), r: 6, fill: "#000", stroke: "#fff", "stroke-width": 2 });
  }

  function update() {
    const typed = data.axes.map((axis) => document.getElementById(axis.name).value.trim());
    const point = typed.map((text) => (/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN));
    const sound = point.every((value) => value > 1e-30 && value < 1e30);
    const intensity = point[1] * up.size;
    const sweep = (point[0] * across.size) / (data.acrossDose ? intensity * data.fullness : 1);
    const rows = document.getElementById("probabilities");
    const atStart = data.withScatter && typed.every((text, i) => text === starts[i]);
    let accurate = true;
    rows.replaceChildren();
    document.getElementById("scattered").hidden = !atStart;
    data.levels.forEach(({ name, colour }, level) => {
      const row = add(rows, "tr", {});
      const cell = add(row, "td", {});
      add(cell, "span", { style: "color:" + colour }, "■ ");
      add(cell, "span", {}, name);
      const answer = sound ? stated(level, intensity, sweep) : { text: "–", accurate: true };
      accurate &&= answer.accurate;
      add(row, "td", { class: "number", "data-probability": sound ? probability(level, intensity, sweep, 0) : "" }, answer.text);
      if (atStart) add(row, "td", { class: "with-scatter" }, data.withScatter[level]);
    });
    const beyond = sound && data.fitted && (sweep < 0.9999 * data.fitted[0] || sweep > 1.0001 * data.fitted[1]);
    document.getElementById("remark").textContent = !sound
      ? "Type two positive numbers, with a point for decimals and no separator for thousands."
      : (beyond ? "EXTRAPOLATED: this load lies beyond the ends of the computed curves. " : "") +
        (accurate ? "" : "The curves in this page are not accurate enough here: ask `isodamage lookup`. ") +
        "The model's checks on the size of a load are not run here.";
    draw(sound ? point : null);
  }

  const starts = data.axes.map((axis) => (axis.start === null ? "" : String(Number(axis.start.toPrecision(4)))));
  data.axes.forEach((axis, i) => {
    const field = document.getElementById(axis.name);
    field.value = starts[i];
    field.addEventListener("input", update);
  });
  update();
})();
