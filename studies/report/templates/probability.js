// Line sampling (Koutsourelakis et al. 2004), in the space of independent standard scores. Failure is g(z) <= 0.

const FAR = 8;
const BATCH = 32; // pairs
const STEP = 0.25; // of the differences

// Abramowitz & Stegun (1964), 26.2.17.
function normal(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return z > 0 ? 1 - tail : tail;
}

function scoreOf(probability) {
  let [low, high] = [-FAR, FAR];
  while (high - low > 1e-6) {
    if (normal((low + high) / 2) < probability) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

const scaled = (vector, factor) => vector.map((x) => x * factor);
const unit = (vector) => scaled(vector, 1 / Math.hypot(...vector));

// The plane on which g would be zero, were it linear about z. Null where g is level.
function tangent(g, z) {
  const value = g(z);
  const fall = z.map((_, i) => (value - g(z.map((x, j) => (i === j ? x + STEP : x)))) / STEP);
  const slope = Math.hypot(...fall);
  if (!(slope > 1e-9)) return null;
  const direction = scaled(fall, 1 / slope);
  return { direction, slope, distance: clamp(dot(direction, z) + value / slope, 0, FAR) };
}

// Hasofer-Lind steps towards the most likely failure. Each turns only half-way, or a bounded input would make them swing.
function descend(g, start) {
  let plane = tangent(g, start);
  for (let step = 0; plane && step < 4; step++) {
    const next = tangent(g, scaled(plane.direction, plane.distance));
    if (!next) break;
    const settled = dot(next.direction, plane.direction) > 0.999;
    plane = { ...next, direction: unit(plane.direction.map((x, i) => x + 1.001 * next.direction[i])) };
    if (settled) break;
  }
  return plane;
}

// One plane for each way to fail. Further ones are sought from scattered points at which g heads for zero early.
function failurePlanes(g, members) {
  const origin = scaled(members[0], 0);
  const first = descend(g, origin);
  if (!first) return [];
  const [planes, atOrigin, radius] = [[first], g(origin), clamp(first.distance + 1, 3, 6.5)];
  const axes = origin.flatMap((_, i) => [1, -1].map((sign) => origin.map((_, j) => (i === j ? sign : 0))));
  const zeros = [...axes, ...members.slice(0, 32).map((z) => z.map((x) => clamp(x / 1.5, -1, 1)))]
    .map((way) => [scaled(way, radius), 1 - g(scaled(way, radius)) / atOrigin])
    .filter(([, fallen]) => fallen > 0.5)
    .map(([pilot, fallen]) => scaled(pilot, 1 / fallen))
    .sort((a, b) => dot(a, a) - dot(b, b));
  let searches = 0;
  for (const zero of zeros) {
    if (planes.every((plane) => plane.distance - dot(zero, plane.direction) > 0.5) && searches++ < 4) {
      const found = descend(g, zero);
      if (found && planes.every((plane) => dot(plane.direction, found.direction) < 0.98)) planes.push(found);
    }
  }
  const nearest = Math.min(...planes.map((plane) => plane.distance));
  return planes.filter((plane) => plane.distance <= nearest + 1.2);
}

// Where failure starts along a line: by secants, within the bracket so far.
function crossing(along, { distance, slope }) {
  let [t, value, safe, failing] = [distance, along(distance), -Infinity, Infinity];
  for (let step = 0; step < 24; step++) {
    if (value > 0) safe = t;
    else failing = t;
    if (safe >= FAR || failing <= -FAR) return value > 0 ? Infinity : -Infinity;
    let next = clamp(t + value / slope, -FAR, FAR);
    if (next <= safe || next >= failing || step > 8) next = (Math.max(safe, -FAR) + Math.min(failing, FAR)) / 2;
    if (value === 0) return t;
    if (step && Math.abs(next - t) < 0.02 && Math.abs(next) < FAR) return next;
    const found = along(next);
    slope = Math.max((value - found) / (next - t), 1e-12) || slope;
    [t, value] = [next, found];
  }
  return t;
}

// Each plane's line counts only the part of the space that lies further beyond that plane than beyond any other.
function alongLines(g, planes, z) {
  let sum = 0;
  for (const plane of planes) {
    const { direction, distance } = plane;
    const off = dot(z, direction);
    const foot = z.map((x, i) => x - off * direction[i]);
    const entries = planes
      .filter((other) => other !== plane)
      .map((other) => (dot(foot, other.direction) + distance - other.distance) / (1 - dot(direction, other.direction)));
    const along = (t) => g(foot.map((x, i) => x + t * direction[i]));
    sum += normal(-Math.max(crossing(along, plane), ...entries));
  }
  return sum;
}

// The members come in opposite pairs. Batches of them are added until the probability is known well enough.
function failureProbability(g, members) {
  if (g(scaled(members[0], 0)) < 0) return 1 - failureProbability((z) => -g(z), members);
  const planes = failurePlanes(g, members);
  if (members[0].length <= 1) return Math.min(alongLines(g, planes, members[0]), 1);
  let [pairs, sum, squares] = [0, 0, 0];
  while (2 * pairs < members.length) {
    const pair = (alongLines(g, planes, members[2 * pairs]) + alongLines(g, planes, members[2 * pairs + 1])) / 2;
    [pairs, sum, squares] = [pairs + 1, sum + pair, squares + pair * pair];
    const [mean, error] = [sum / pairs, Math.sqrt(Math.max(squares - (sum * sum) / pairs, 0)) / pairs];
    if (pairs % BATCH === 0 && (mean < 1e-10 || error < Math.min(0.0015, 0.04 * mean))) break;
  }
  return Math.min(sum / pairs, 1);
}
