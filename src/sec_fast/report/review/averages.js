// The uncorrected averages of a trace, summed as the batch sums them (model/distribution.py).
// A setting is `limits` and a `baseline` of [elution, signal] points (model/drawn_baseline.py).

function baselineThrough(points) {
  const inner = points.slice(1, -1).map(([x]) => x);
  return (x) => {
    const segment = countBelow(inner, x);
    const [[x0, y0], [x1, y1]] = [points[segment], points[segment + 1]];
    return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
  };
}

/** The bins between the limits, each with the number of its points there and its upright height. */
function slicesOf(trace, { limits, baseline }) {
  const { edges, start, step } = trace;
  const first = Math.max(Math.ceil((limits[0] - start) / step - 1e-6), 0);
  const stop = Math.min(Math.floor((limits[1] - start) / step + 1e-6) + 1, edges.at(-1));
  const level = baselineThrough(baseline);
  const slices = [];
  for (let bin = countBelow(edges, first + 1) - 1; edges[bin] < stop; bin++) {
    const count = Math.min(edges[bin + 1], stop) - Math.max(edges[bin], first);
    slices.push({ bin, count, height: trace.y[bin] - level(trace.x[bin]) });
  }
  if (areaOf(slices) < 0) for (const slice of slices) slice.height *= -1;
  return slices;
}

const areaOf = (slices) => slices.reduce((sum, { count, height }) => sum + count * height, 0);

/** `mn`, `mw` and `dispersity`; or the `problem` for which the batch would refuse the setting. */
function averagesOf(trace, setting) {
  const slices = slicesOf(trace, setting);
  if (slices.reduce((sum, { count }) => sum + count, 0) < batch.fewestPoints)
    return { problem: "Too few points lie between these limits." };
  if (!trace.logM) return {};
  if (slices.some(({ bin }) => slopeAt(trace, bin) >= 0))
    return { problem: "The calibration turns upward between these limits. Narrow them." };
  const signed = moments(trace, slices, ({ height }) => height);
  if (!(signed[1] > 0)) return { problem: "No peak lies between these limits." };
  const positive = moments(trace, slices, (slice) => positivePart(trace, slice));
  const clipped = distorts(signed, positive);
  const sums = clipped ? positive : signed;
  const [mn, mw] = [sums[1] / sums[0], sums[2] / sums[1]];
  return { mn, mw, dispersity: mw / mn, clipped };
}

/** The sums of height times M to the powers -1, 0, 1 and 2. */
function moments(trace, slices, heightOf) {
  const sums = [0, 0, 0, 0];
  for (const slice of slices) {
    const mass = 10 ** trace.logM[slice.bin];
    let term = (slice.count * heightOf(slice)) / mass;
    for (let k = 0; k < 4; k++, term *= mass) sums[k] += term;
  }
  return sums;
}

/** Noise is left signed, as it then cancels; but not where extreme masses magnify it. */
function distorts(signed, positive) {
  return (
    [0, 2, 3].some((k) => signed[k] < 0.7 * positive[k]) ||
    signed[0] * signed[2] < signed[1] ** 2 ||
    signed[3] * signed[1] < signed[2] ** 2
  );
}

/** A bin's mean with its points under the baseline taken as zero. */
function positivePart({ edges, scatter }, { bin, height }) {
  const [count, spread] = [edges[bin + 1] - edges[bin], scatter[bin]];
  // Exact for two points, and near the normal distribution's tail for many.
  const power = (3.7 * (count - 1)) / (count + 1.7);
  const across = spread && Math.max(1 - Math.abs(height) / (power * spread), 0) ** power;
  return Math.max(height, 0) + (spread / 2) * across;
}

/** d log M / d elution, over enough of the axis to hide the rounding of log M. */
function slopeAt({ x, logM }, bin) {
  const reach = Math.ceil(x.length / 300);
  const [before, after] = [Math.max(bin - reach, 0), Math.min(bin + reach, x.length - 1)];
  return (logM[after] - logM[before]) / (x[after] - x[before]);
}

/** dw/dlog M against log M, in at most about 300 points. */
function distributionOf(trace, setting) {
  const slices = slicesOf(trace, setting);
  const area = areaOf(slices) * trace.step;
  const size = Math.ceil(slices.length / 300);
  const curve = { x: [], y: [] };
  for (let k = 0; k < slices.length; k += size) {
    const group = slices.slice(k, k + size);
    const { bin } = group[group.length >> 1];
    const height = group.reduce((sum, slice) => sum + slice.height, 0) / group.length;
    curve.x.push(trace.logM[bin]);
    curve.y.push(height / (-area * slopeAt(trace, bin)));
  }
  return curve;
}

/** The nearest round elution that parts two bins, so that the sums are over whole ones. */
function nearestEdge({ edges, start, step, range }, x) {
  const place = (x - start) / step + 0.5;
  const next = clamp(countBelow(edges, place), 1, edges.length - 1);
  const edge = place - edges[next - 1] < edges[next] - place ? edges[next - 1] : edges[next];
  return clamp(roundedTo(start + step * (edge - 0.5), 0.9 * step), ...range);
}

/** The trace's mean level within `reach` of an elution. */
function levelNear({ x, y }, at, reach) {
  const first = Math.min(countBelow(x, at - reach), x.length - 1);
  const near = y.subarray(first, Math.max(countBelow(x, at + reach), first + 1));
  return near.reduce((sum, level) => sum + level) / near.length;
}
