// The page of the explorer: its fields, its charts, and its address.

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const answers = new Answers(data);
const element = (id) => document.getElementById(`explorer-${id}`);
const [boxes, sliders] = ["box", "slider"].map((kind) => answers.fields.map((_, i) => element(`${kind}-${i}`)));
const LEAST = 1e-7;
const TICKS = 200; // of a slider

let view = answers.opening;

// Numbers in words

const rounded = (x, digits) => Number(x.toPrecision(digits));
const titled = ({ words, unit }) => (unit ? `${words} [${unit}]` : words);
const inSentence = ({ words }) => words[0].toLowerCase() + words.slice(1);
const withUnit = (field, value) => `${rounded(value / field.size, 4)} ${field.unit}`.trim();

// A probability in per cent, and the word that stands before it.
function inPercent(p) {
  if (!answers.capacity.factor.length) return ["", String(Math.round(100 * p))];
  if (p < LEAST) return ["below ", "0.00001"];
  return p > 1 - 1e-5 ? ["over ", "99.999"] : ["", String(rounded(100 * p, p > 0.999 ? 6 : p > 0.99 ? 4 : 3))];
}

const shifted = (p, by) => normal(scoreOf(p) + by);
const ends = ({ probability, error }) => [-error, error].map((by) => inPercent(shifted(probability, by)).join(""));
const isUnknown = ({ error }) => error > 1;
const isDoubtful = (answer) =>
  answer.error > answers.capacity.accuracy && (isUnknown(answer) || new Set(ends(answer)).size > 1);
const remark = (answer) =>
  isDoubtful(answer) ? `${ends(answer).join(" to ")} %` : answer.onModel ? "from the model" : "";

// Drawing

function drawBands() {
  const axes = [answers.diagram.hasKnee ? answers.field.dose : answers.field.sweep, answers.field.intensity];
  const point = axes.map(({ name, size }) => view.values[name] / size);
  const [across, up] = axes.map((field, i) => {
    const [low, high] = answers.diagram.frame[i];
    return { title: titled(field), log: true, range: [Math.min(low, point[i] / 1.3), Math.max(high, point[i] * 1.3)] };
  });
  const chart = new Chart(element("bands"), across, up);
  const { sweeps, curves } = answers.bands(view);
  const placed = (log, k) => {
    const other = Math.exp(sweeps[k]) * (answers.diagram.hasKnee ? Math.exp(log) * answers.diagram.dose : 1);
    return [other / axes[0].size, Math.exp(log) / axes[1].size];
  };
  curves.forEach((quantiles, level) => {
    const [lower, median, upper] = quantiles.map((curve) => curve.map(placed));
    chart.band(lower, upper, data.levels[level].colour);
    chart.line(median, data.levels[level].colour);
  });
  chart.mark(point, "point");
}

function showProbabilities(found, extrapolated) {
  const isKnown = (answer) => answer && (extrapolated || !isUnknown(answer));
  const beside = found && data.scatters && !view.scatter;
  element("table").classList.toggle("with-both", Boolean(beside));
  data.levels.forEach((_, level) => {
    const answer = found?.[level];
    const [word, number] = isKnown(answer) ? inPercent(answer.probability) : [answer ? "not known" : "–", ""];
    element(`word-${level}`).textContent = word;
    element(`output-${level}`).value = number;
    element(`percent-${level}`).hidden = !number;
    element(`doubt-${level}`).textContent = !number ? "" : extrapolated ? "extrapolated" : remark(answer);
    if (beside) {
      const other = answers.answer({ ...view, scatter: true }, level);
      element(`scattered-${level}`).textContent = !isKnown(other)
        ? "not known"
        : isDoubtful(other) && !extrapolated
          ? remark(other)
          : `${inPercent(other.probability).join("")} %`;
    }
  });
}

function cautions(found, extrapolated) {
  const said = extrapolated.map(
    (field) =>
      `Extrapolated: the curves were computed for a ${inSentence(field)} of ` +
      `${field.range.map((end) => withUnit(field, end)).join(" to ")}. Ask isodamage lookup, or widen that range in the study.`,
  );
  if (!said.length && found.some(isDoubtful)) {
    said.push(
      "The surrogate is not accurate enough here, so a probability has a range or is not known. Ask isodamage lookup, or run the study with this design and load.",
    );
  }
  if (found.some(({ gap }) => gap)) {
    said.push(
      "A greater load can leave a smaller peak here. This page counts a member from the least load that takes it to the level, so a lookup can be lower.",
    );
  }
  if (answers.capacity.meetsImpossible && found.some(({ probability }) => probability < 1e-3)) {
    said.push(
      "The far tails hold impossible members. A lookup counts them as damaged and this page does not, so a small probability can be too low.",
    );
  }
  return [...said, ...answers.outsideValidity(view)];
}

function showFields(except) {
  answers.fields.forEach((field, i) => {
    const value = view.values[field.name];
    if (boxes[i] !== except)
      boxes[i].value = rounded(
        value / field.size,
        view.given?.includes(field.role) || !DIAGRAM_ROLES.includes(field.role) ? 6 : 4,
      );
    if (sliders[i] !== except) sliders[i].value = Math.round(TICKS * clamp(shareAt(field, value), 0, 1));
    sliders[i].setAttribute("aria-valuetext", withUnit(field, value));
    boxes[i].removeAttribute("aria-invalid");
    const follows = DIAGRAM_ROLES.includes(field.role) && !view.given?.includes(field.role);
    element(`state-${i}`).textContent = follows
      ? "follows"
      : view.given && answers.sources.includes(field)
        ? "not in use"
        : "";
  });
}

function update(refusal = answers.refusal(view)) {
  const found = refusal ? null : data.levels.map((_, level) => answers.answer(view, level));
  const extrapolated = answers.extrapolated(view);
  showProbabilities(found, extrapolated.length > 0);
  element("cautions").replaceChildren();
  for (const text of refusal ? [refusal] : cautions(found, extrapolated)) add(element("cautions"), "li", {}, text);
  element("load-is").textContent = view.scatter ? "with the load's scatter" : "under the exact load";
  element("bands").classList.toggle("stale", Boolean(refusal));
  element("target").classList.add("stale");
  clearTimeout(update.waiting);
  if (refusal) return;
  drawBands();
  update.waiting = setTimeout(drawTarget, 120); // it takes dozens of answers, so it waits for a slider to rest
  keepAddress();
}

// Probability against one input

function targetSentence(field, stretches, target) {
  const [words, goal] = [inSentence(field), `the target of ${rounded(100 * target, 6)} %`];
  const whole = field.range.map((end) => withUnit(field, end)).join(" to ");
  const inward = ({ value }, round) => {
    const step = 10 ** (Math.floor(Math.log10(Math.abs(value / field.size) || 1)) - 3) * field.size;
    return withUnit(field, round(value / step) * step);
  };
  if (!stretches.length) return `No ${words} from ${whole} meets ${goal}.`;
  const [low, high] = stretches[0];
  if (stretches.length === 1 && !(low.crosses && high.crosses)) {
    if (low.crosses) return `The least ${words} that meets ${goal} is ${inward(low, Math.ceil)}.`;
    if (high.crosses) return `The greatest ${words} that meets ${goal} is ${inward(high, Math.floor)}.`;
  }
  const parts = stretches.map(
    ([from, to]) =>
      `from ${from.crosses ? inward(from, Math.ceil) : withUnit(field, from.value)} to ${to.crosses ? inward(to, Math.floor) : withUnit(field, to.value)}`,
  );
  return `Any ${words} ${parts.join(", or ")} meets ${goal}.`;
}

// What meets the target, and how far that can be relied on.
function verdict(field, { points, stretches }, target) {
  const edges = stretches.flat().filter(({ crosses }) => crosses);
  const deciding = edges.length ? edges : points.filter(({ probability }) => probability >= 0);
  if (deciding.some((point) => isUnknown(point) || answers.extrapolated(point.view).length)) {
    return "The surrogate does not know the value that meets the target. Use [design] in the study.";
  }
  const cautioned = deciding.find((point) => answers.outsideValidity(point.view).length);
  const doubts = [
    deciding.some(isDoubtful)
      ? " The surrogate is not accurate enough there: confirm it with [design] in the study."
      : "",
    cautioned ? ` At ${withUnit(field, cautioned.value)}: ${answers.outsideValidity(cautioned.view).join(" ")}` : "",
  ];
  return targetSentence(field, stretches, target) + doubts.join("");
}

function drawTarget() {
  const [field, level] = [answers.fields[element("against").selectedIndex], element("level").selectedIndex];
  const target = element("goal").valueAsNumber / 100;
  if (!(target >= LEAST && target < 1)) {
    element("least").textContent = "Give a target from 0.00001 % to below 100 %.";
    element("least-scattered").textContent = "";
    return;
  }
  const range = field.range.map((end) => end / field.size);
  const { colour } = data.levels[level];
  const chart = new Chart(
    element("curve"),
    { title: titled(field), range, log: field.log },
    { title: "Probability [%]", range: [100 * LEAST, 100], log: true },
  );
  const line = ({ points }, by = 0) =>
    points.map(({ value, probability, error }) => [
      value / field.size,
      100 * Math.max(by ? shifted(probability, by * Math.min(error, 3)) : probability, 1e-12),
    ]);
  const found = answers.along(view, field, level, target);
  const scattered = data.scatters && !view.scatter && answers.along({ ...view, scatter: true }, field, level, target);
  if (found.points.some(isDoubtful)) chart.band(line(found, -1), line(found, 1), colour);
  chart.line(line(found), colour);
  if (scattered) chart.line(line(scattered), colour, { "stroke-dasharray": "2 3" });
  chart.line(
    range.map((end) => [end, 100 * target]),
    "#000",
    { "stroke-dasharray": "5 4", "stroke-width": 1 },
  );
  for (const { value, crosses } of found.stretches.flat())
    if (crosses) chart.mark([value / field.size, 100 * target], "least");
  const [own, share] = [answers.answer(view, level).probability, shareAt(field, view.values[field.name])];
  if (share > -1e-6 && share < 1 + 1e-6)
    chart.mark([view.values[field.name] / field.size, 100 * Math.max(own, LEAST)], "point");

  const held = DIAGRAM_ROLES.includes(field.role) && answers.field[found.points[0].view.given[1]];
  element("least").textContent =
    verdict(field, found, target) + (held ? ` The ${inSentence(held)} stays as it is.` : "");
  element("least-scattered").textContent = scattered
    ? `That is for an exact load. With its scatter (dotted): ${verdict(field, scattered, target)}`
    : "";
  element("target").classList.remove("stale");
}

// The address holds what differs from the opening view. Its own keys have a hyphen, which no input's name can.

const choices = { "view-level": element("level"), "view-against": element("against"), "view-target": element("goal") };
const openingChoices = Object.fromEntries(Object.entries(choices).map(([key, choice]) => [key, choice.value]));
const writes = [];

function keepAddress() {
  const entries = answers.fields
    .filter((field) => (DIAGRAM_ROLES.includes(field.role) ? view.given?.includes(field.role) : true))
    .filter((field) => !answers.isOpening(view, [field]))
    .map((field) => [field.name, rounded(view.values[field.name] / field.size, 10)]);
  if (String(view.given) !== String(answers.opening.given)) entries.push(["view-given", view.given]);
  if (view.scatter) entries.push(["view-scatter", "on"]);
  for (const key in choices) if (choices[key].value !== openingChoices[key]) entries.push([key, choices[key].value]);
  const hash = entries.length ? `#${new URLSearchParams(entries)}` : "";
  clearTimeout(keepAddress.waiting);
  if (window !== window.top || hash === location.hash) return; // in a notebook, the page has no address of its own
  if (writes.at(-50) > Date.now() - 15000) {
    keepAddress.waiting = setTimeout(keepAddress, 300); // browsers refuse a page that writes its address too often
    return;
  }
  writes.push(Date.now());
  history.replaceState(null, "", hash || location.pathname + location.search);
}

const isUsable = (field, value) => Math.abs(value) < 1e30 && (value > 1e-30 || (!field.log && field.range[0] <= 0));

function showAddress(hash) {
  const given = new URLSearchParams(hash.slice(1));
  const pair = given.get("view-given")?.split(",") ?? [];
  view = {
    ...answers.opening,
    values: { ...answers.opening.values },
    scatter: data.scatters && given.get("view-scatter") === "on",
  };
  if (new Set(pair).size === 2 && pair.length === 2 && pair.every((role) => DIAGRAM_ROLES.includes(role)))
    view.given = view.pair = pair;
  for (const field of answers.fields) {
    const value = Number(given.get(field.name) || NaN) * field.size;
    if (isUsable(field, value)) view.values[field.name] = value;
  }
  for (const key in choices) {
    const [choice, text] = [choices[key], given.get(key) ?? ""];
    const known = choice.options
      ? [...choice.options].some(({ value }) => value === text)
      : /^\d*\.?\d+(e-?\d)?$/.test(text);
    choice.value = known ? text : openingChoices[key];
  }
  view = answers.completed(view);
  if (data.scatters) element("scatter").checked = view.scatter;
  showFields();
  update();
}

answers.fields.forEach((field, i) => {
  const set = (value, source) => {
    view = answers.moved(view, field, value);
    showFields(source);
    update();
  };
  sliders[i].addEventListener("input", () =>
    set(rounded(valueAt(field, sliders[i].value / TICKS) / field.size, 4) * field.size, sliders[i]),
  );
  boxes[i].addEventListener("input", () => {
    if (isUsable(field, boxes[i].valueAsNumber * field.size)) return set(boxes[i].valueAsNumber * field.size, boxes[i]);
    boxes[i].setAttribute("aria-invalid", "true");
    update(`${field.words} must be a${field.range[0] > 0 ? " positive" : ""} number.`);
  });
});
const refresh = () => {
  showFields();
  update();
};
element("scatter")?.addEventListener("change", (event) => {
  view = { ...view, scatter: event.target.checked };
  refresh();
});
for (const key in choices) choices[key].addEventListener("input", refresh);
element("reset").addEventListener("click", () => showAddress(""));
addEventListener("hashchange", () => showAddress(location.hash));
addEventListener("beforeprint", () => element("bands").classList.contains("stale") || drawTarget());
showAddress(location.hash);
