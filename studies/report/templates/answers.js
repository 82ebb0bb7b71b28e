// What the explorer says of a view, with no word of the page.
//
// A view has the `values` of the fields in SI units, by name; whether the load's `scatter` counts; and how the load is
// `given`: by two quantities of the diagram, or, if that is null, by its source, such as a charge and a stand-off.

const DIAGRAM_ROLES = ["intensity", "sweep", "dose"];

// The messages of the zones that hold a point of their grid. Null outside the grid.
function zonesAt({ ends, zones }, point) {
  const [row, column] = point.map((x, i) => (x - ends[i][0]) / (ends[i][1] - ends[i][0]));
  if (![row, column].every((share) => share > -1e-3 && share < 1.001)) return null;
  const nearest = (list, share) => list[Math.round(clamp(share, 0, 1) * (list.length - 1))];
  return zones.filter(({ rows }) => nearest(nearest(rows, row), column) === "x").map(({ message }) => message);
}

class Answers {
  constructor(data) {
    const tables = (entry) => ({
      ...entry,
      ...Object.fromEntries(
        ["intensity", "sweep", "fullness", "charge", "standoff"]
          .filter((key) => key in entry)
          .map((key) => [key, unpacked(entry[key])]),
      ),
    });
    Object.assign(this, data, {
      capacity: new Capacity(data.capacity),
      fields: data.fields.map(tables),
      loadScatter: data.loadScatter.map(tables),
      bursts: data.bursts && tables(data.bursts),
    });
    this.field = Object.fromEntries(this.fields.map((field) => [field.role, field]));
    this.design = this.fields.filter(({ role }) => role === "design");
    this.sources = this.fields.filter(({ role }) => role !== "design" && !DIAGRAM_ROLES.includes(role));
    const values = Object.fromEntries(this.fields.map(({ name, start }) => [name, start]));
    this.lastAlong = [];
    this.opening = { values, scatter: false, given: this.sources.length ? null : data.given, pair: data.given };
  }

  // The view after one field is set. Of the diagram's quantities, the two that were set last hold.
  moved(view, field, value) {
    const next = { ...view, values: { ...view.values, [field.name]: value } };
    if (DIAGRAM_ROLES.includes(field.role)) {
      next.pair = next.given = [field.role, view.pair.find((role) => role !== field.role)];
    } else if (field.role !== "design") {
      next.given = null;
    }
    return this.completed(next);
  }

  // With the quantities of the diagram that follow from the others.
  completed(view) {
    const { power, dose: factor } = this.diagram;
    let [intensity, sweep, dose] = DIAGRAM_ROLES.map((role) => view.values[this.field[role].name]);
    if (!view.given) {
      [intensity, sweep] = ["intensity", "sweep"].map(
        (role) => this.field[role].start * Math.exp(this.fromSource(view, role)),
      );
    } else if (!view.given.includes("sweep")) {
      sweep = dose / (factor * intensity ** power);
    } else if (!view.given.includes("intensity")) {
      intensity = (dose / (factor * sweep)) ** (1 / power);
    }
    const load = [intensity, sweep, factor * intensity ** power * sweep];
    return {
      ...view,
      values: {
        ...view.values,
        ...Object.fromEntries(DIAGRAM_ROLES.map((role, i) => [this.field[role].name, load[i]])),
      },
    };
  }

  // The logarithm of the intensity or of the sweep, over that of the study's load.
  fromSource(view, role) {
    let shift = this.bursts ? this.ofBurst(role, this.burst(view)) - this.ofBurst(role, this.burst(this.opening)) : 0;
    for (const field of this.sources) if (field[role]) shift += read(field[role], field.range, view.values[field.name]);
    return shift;
  }

  // The logarithms of the charge and of the scaled distance, each input times the exponential of a shift.
  burst(view, chargeShift = 0, standoffShift = 0) {
    const charge = Math.log(view.values[this.field.charge.name]) + chargeShift;
    return [charge, Math.log(view.values[this.field.standoff.name]) + standoffShift - charge / 3];
  }

  ofBurst(role, [charge, distance]) {
    const { ends, size } = this.bursts;
    const place = ((charge - ends[0][0]) / (ends[0][1] - ends[0][0])) * (size[0] - 1);
    const row = clamp(Math.floor(place), 0, size[0] - 2);
    const [low, high] = [row, row + 1].map((i) =>
      read(this.bursts[role].subarray(i * size[1], (i + 1) * size[1]), ends[1], distance),
    );
    return low + (place - row) * (high - low);
  }

  // The sum of what the load's uncertain inputs do to the logarithm of one of its quantities.
  shift(key, scores) {
    let sum = 0;
    for (const input of this.loadScatter)
      if (input[key]) sum += read(input[key], this.capacity.scores, scores[input.score]);
    return sum;
  }

  // The logarithm of a sample's intensity or sweep. Where the shape scatters, so does what follows from an impulse.
  sampled(view, role, scores) {
    const own = Math.log(view.values[this.field[role].name]);
    if (!view.scatter) return view.given && !view.given.includes(role) ? own - this.shift("fullness", scores) : own;
    if (!this.bursts) return own + this.shift(role, scores);
    const burst = this.burst(view, this.shift("charge", scores), this.shift("standoff", scores));
    return own + this.shift(role, scores) + this.ofBurst(role, burst) - this.ofBurst(role, this.burst(view));
  }

  probability(view, level) {
    const { capacity } = this;
    const features = capacity.features(view.values);
    const margin = (z) => {
      const scores = capacity.correlated(z);
      const logCapacity = capacity.processes[level].logCapacity(features(scores), this.sampled(view, "sweep", scores));
      return logCapacity - this.sampled(view, "intensity", scores);
    };
    return capacity.failedShare + (1 - capacity.failedShare) * failureProbability(margin, capacity.members);
  }

  // The probability, and how far its reliability index may be off.
  answer(view, level) {
    const { capacity } = this;
    const interval = capacity.interval(Math.log(view.values[this.field.sweep.name]));
    const error = Math.max(capacity.errors[level][interval], view.scatter ? this.fromHeadline(level) : 0);
    if (view.scatter && error > capacity.accuracy && this.isOpening(view))
      return { ...this.headline[level], error: 0, onModel: true };
    return { probability: this.probability(view, level), error, gap: capacity.gaps[level][interval] };
  }

  // The scatter of a load can change its shape too, which the surrogate does not know. The run on the model tells.
  fromHeadline(level) {
    const found = this.headline[level];
    if (found.apart === undefined) {
      const own = this.probability({ ...this.opening, scatter: true }, level);
      const [score, low, high] = [own, ...found.limits].map((p) => clamp(scoreOf(p), -5.2, 3.3));
      found.apart = Math.max(low - score, score - high, 0);
    }
    return found.apart;
  }

  isOpening(view, fields = this.fields) {
    return fields.every(({ name, start }) => Math.abs(view.values[name] - start) <= 1e-6 * Math.abs(start));
  }

  bands(view) {
    const key = this.design.map(({ name }) => view.values[name]).join();
    if (key !== this.lastBands?.key) {
      this.lastBands = { key, ...this.capacity.bands(view.values, (scores) => -this.shift("fullness", scores)) };
    }
    return this.lastBands;
  }

  // Why this view has no answer, if it has none.
  refusal(view) {
    if (!this.bursts || view.given) return "";
    const [low, high] = this.bursts.ends[1];
    const distance = this.burst(view)[1];
    if (distance > low - 1e-6 && distance < high + 1e-6) return "";
    const [own, least, most] = [distance, low, high].map((x) => Number(Math.exp(x).toPrecision(3)));
    return `The scaled distance, ${own} m/kg^(1/3), is outside the fit of the blast wave, ${least} to ${most}. Change the charge or the stand-off.`;
  }

  // The fields that lie beyond what the surrogate, or the table of a load's input, was made for.
  extrapolated(view) {
    const beyond = ({ name, range: [low, high] }) => {
      const slack = 1e-4 * Math.max(Math.abs(low), Math.abs(high));
      return view.values[name] < low - slack || view.values[name] > high + slack;
    };
    const found = [...this.design, ...this.sources.filter(({ role }) => role === "source" && !view.given)].filter(
      beyond,
    );
    const { knots, asymptotic } = this.capacity;
    const interval = this.capacity.interval(Math.log(view.values[this.field.sweep.name]));
    const range = [knots[0], knots.at(-1)].map(Math.exp);
    return asymptotic || (interval > 0 && interval < knots.length) ? found : [...found, { ...this.field.sweep, range }];
  }

  // The checks that fail at the nearest design and the nearest load on which they were run.
  outsideValidity(view) {
    const apart = ({ means }) =>
      Math.hypot(...this.design.map(({ name, range }) => (means[name] - view.values[name]) / (range[1] - range[0])));
    const nearest = this.designChecks.reduce(
      (best, other) => (apart(other) < apart(best) ? other : best),
      this.designChecks[0],
    );
    const shares = (nearest?.failed ?? []).map(
      ([share, message]) =>
        `About ${Math.max(Math.round(100 * share), 1)} % of members are outside the model's validity. ${message}`,
    );
    const isUnchecked = nearest && this.extrapolated(view).some(({ role }) => role === "design");
    const found = isUnchecked ? ["The validity of this design was not checked: ask isodamage lookup."] : shares;
    const place = ["sweep", "intensity"].map((role) => Math.log(view.values[this.field[role].name]));
    const burst = this.bursts && !view.given;
    for (const messages of [
      this.loadChecks ? zonesAt(this.loadChecks, place) : [],
      burst ? zonesAt(this.bursts, this.burst(view)) : [],
    ]) {
      found.push(
        ...(messages?.map((message) => `Outside the validity: ${message}`) ?? [
          "The validity of this load was not checked: ask isodamage lookup.",
        ]),
      );
    }
    return burst && this.bursts.otherShape && !this.isOpening(view, this.sources)
      ? [...found, this.bursts.otherShape]
      : found;
  }

  // The probability of a level along one field's slider, and the stretches of it that meet a target.
  // The last two are kept, as they do not change while that slider moves.
  along(view, field, level, target) {
    const key = JSON.stringify(
      [this.moved(view, field, field.start), field.name, level, target],
      (_, x) => x?.toPrecision?.(9) ?? x,
    );
    const kept = this.lastAlong.find((last) => last.key === key) ?? { key, ...this.search(view, field, level, target) };
    this.lastAlong = [kept, ...this.lastAlong.filter((last) => last !== kept)].slice(0, 2);
    return kept;
  }

  search(view, field, level, target) {
    const at = (share) => {
      const moved = this.moved(view, field, valueAt(field, share));
      return {
        share,
        value: moved.values[field.name],
        view: moved,
        ...(this.refusal(moved) ? { probability: NaN } : this.answer(moved, level)),
      };
    };
    const points = Array.from({ length: 17 }, (_, i) => at(i / 16));
    const meets = (point) => point.probability <= target;
    const edge = (inside, outside) => {
      for (let step = 0; step < 9; step++) {
        const middle = at((inside.share + outside.share) / 2);
        [inside, outside] = meets(middle) ? [middle, outside] : [inside, middle];
      }
      return { ...inside, crosses: outside.probability > target };
    };
    const stretches = [];
    points.forEach((point, i) => {
      if (!meets(point)) return;
      if (i === 0 || !meets(points[i - 1])) stretches.push([i ? edge(point, points[i - 1]) : point]);
      if (i === 16 || !meets(points[i + 1])) stretches.at(-1).push(i < 16 ? edge(point, points[i + 1]) : point);
    });
    return { points, stretches };
  }
}

function valueAt({ range: [low, high], log }, share) {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

function shareAt({ range: [low, high], log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}
