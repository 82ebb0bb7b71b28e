// The stored surrogate, as surrogates/curves evaluates it. All is in SI units, and capacities are logarithms.

function unpacked(text) {
  return new Float64Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

// The same for Float64Arrays. A loop that meets one kind of array only is several times faster.
function typedDot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// The interval of a rising list that holds x, and how far along it x lies. The end intervals run on.
function locate(list, x) {
  let i = 0;
  while (i < list.length - 2 && list[i + 1] <= x) i++;
  return [i, list.length > 1 ? (x - list[i]) / (list[i + 1] - list[i]) : 0];
}

function interpolated(list, values, x) {
  const [i, share] = locate(list, x);
  return values[i] + share * (values[i + 1] - values[i]);
}

// A table that is evenly spaced between two ends, and is held beyond them.
function read(table, ends, x) {
  const place = clamp((x - ends[0]) / (ends[1] - ends[0]), 0, 1) * (table.length - 1);
  const i = Math.min(Math.floor(place), table.length - 2);
  return table[i] + (place - i) * (table[i + 1] - table[i]);
}

// One level: the scores of its components are Gaussian processes, and their shapes are cubics in the log of the sweep.
class Process {
  constructor(stored, knots) {
    Object.assign(this, stored, { knots, points: unpacked(stored.points), shapes: unpacked(stored.shapes) });
    const weights = unpacked(stored.weights);
    const terms = this.count + 1 + this.centre.length;
    this.weights = Array.from({ length: weights.length / terms }, (_, i) =>
      weights.subarray(i * terms, (i + 1) * terms),
    );
    this.u = new Float64Array(this.centre.length);
    this.row = new Float64Array(terms);
    this.combined = new Float64Array(terms);
  }

  // The correlations with the training runs (Rasmussen & Williams 2006, Eqs. 4.9 and 4.17), then the trend's terms.
  terms(features) {
    const { u, row, points, count, nu } = this;
    const d = u.length;
    for (let j = 0; j < d; j++) u[j] = (features[j] - this.centre[j]) * this.inverseLength[j];
    for (let i = 0; i < count; i++) {
      let squared = 0;
      for (let j = 0; j < d; j++) {
        const apart = u[j] - points[i * d + j];
        squared += apart * apart;
      }
      if (nu === 2.5) {
        const s = Math.sqrt(5 * squared);
        row[i] = (1 + s + (s * s) / 3) * Math.exp(-s);
      } else {
        row[i] = Math.exp(-squared / 2);
      }
    }
    row[count] = 1;
    row.set(u, count + 1);
    return row;
  }

  shapesAt(logSweep) {
    let piece = 0;
    while (piece < this.knots.length && this.knots[piece] <= logSweep) piece++;
    const x = logSweep - this.knots[Math.max(piece - 1, 0)];
    const n = this.weights.length;
    const at = (power, component) => this.shapes[(4 * piece + power) * n + component];
    return Float64Array.from(this.weights, (_, c) => at(0, c) + x * (at(1, c) + x * (at(2, c) + x * at(3, c))));
  }

  // One member's curve, from the shapes at each of its points.
  curve(features, shapes) {
    const row = this.terms(features);
    const scores = new Float64Array(this.weights.length);
    for (let i = 0; i < scores.length; i++) scores[i] = typedDot(this.weights[i], row);
    return shapes.map((shape) => typedDot(shape, scores));
  }

  // Most loads have one sweep for all members, so the components are summed once for it.
  logCapacity(features, logSweep) {
    if (logSweep !== this.combinedAt) {
      const combined = this.combined.fill(0);
      this.shapesAt(logSweep).forEach((shape, component) => {
        const weights = this.weights[component];
        for (let i = 0; i < weights.length; i++) combined[i] += shape * weights[i];
      });
      this.combinedAt = logSweep;
    }
    return typedDot(this.combined, this.terms(features));
  }
}

class Capacity {
  constructor(stored) {
    Object.assign(this, stored);
    this.processes = stored.processes.map((process) => new Process(process, stored.knots));
    this.inputs = stored.inputs.map((input) => ({ ...input, tables: input.tables.map(unpacked) }));
  }

  // The standard score of each uncertain input, from independent ones.
  correlated(z) {
    return this.factor.map((row) => dot(row, z));
  }

  // For the means of a design: the function from those scores to the inputs of the processes.
  features(design) {
    const tables = this.inputs.map(({ name, means, tables, logged, least }) => {
      const [i, share] = locate(means, design[name]);
      return tables[i].map((value, k) => {
        const moved = Math.max(share ? value + share * (tables[i + 1][k] - value) : value, least);
        return logged ? Math.log(moved) : moved;
      });
    });
    return (scores) =>
      this.inputs.map(({ score }, j) => read(tables[j], this.scores, score === null ? 0 : scores[score]));
  }

  // Where this sweep stands in `errors` and `gaps`. The ends of the grid, even rounded, lie within it.
  interval(logSweep) {
    const slack = (i) => (i === 0 ? -1e-4 : i === this.knots.length - 1 ? 1e-4 : 0);
    return this.knots.filter((knot, i) => knot + slack(i) < logSweep).length;
  }

  // For each level, the 5 %, 50 % and 95 % quantiles along the sweep. `stretch(scores)` lengthens a member's pulse.
  bands(design, stretch) {
    const { knots } = this;
    const between = (low, high) =>
      Array.from({ length: Math.ceil((high - low) / 0.15) }).map(
        (_, i, all) => low + ((i + 1) / all.length) * (high - low),
      );
    const inside = knots.flatMap((knot, i) => (i ? between(knots[i - 1], knot) : [knot]));
    const sweeps = this.asymptotic ? [knots[0] - 15, ...inside, knots.at(-1) + 15] : inside;
    const members = this.members.slice(0, 128).map((z) => this.correlated(z));
    const [features, shifts] = [members.map(this.features(design)), members.map(stretch)];
    const curves = this.processes.map((process) => {
      const shapes = sweeps.map((logSweep) => process.shapesAt(logSweep));
      const columns = sweeps.map(() => new Float64Array(members.length));
      features.forEach((own, member) => {
        const curve = process.curve(own, shapes);
        const moved = shifts[member]
          ? sweeps.map((logSweep) => interpolated(sweeps, curve, logSweep + shifts[member]))
          : curve;
        for (let k = 0; k < moved.length; k++) columns[k][member] = moved[k];
      });
      columns.forEach((column) => column.sort());
      const ends = [0.5 / members.length, 1 - 0.5 / members.length];
      return [0.05, 0.5, 0.95].map((share) =>
        columns.map((column) => (column.length > 1 ? read(column, ends, share) : column[0])),
      );
    });
    return { sweeps, curves };
  }
}
