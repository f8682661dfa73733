// The raw trace with its baseline, limits and roles.

const ZOOMS = ["peak", "baseline", "whole"];
const ELUTION_LABELS = { mL: "Elution volume (mL)", min: "Elution time (min)" };
const ROLE_STRIP = 17;

// The `ranges` stay as they are while a run is edited, so that nothing moves under the pointer.
const traceView = { zoom: "peak", ranges: undefined, run: undefined, previewed: undefined };

/** `others` are the selected runs that are laid over this one, each with its `trace` and `pen`. */
function drawTrace(run, trace, others) {
  if (traceView.run !== run) Object.assign(traceView, { run, ranges: undefined, previewed: undefined });
  traceView.trace = trace;
  if (!trace) {
    const why = run.state === "failed" ? "This file could not be read." : "This run's trace did not fit in the page.";
    return fill(byId("trace"), svg("text", { x: "50%", y: "50%" }, why));
  }
  const setting = settingOf(run, trace);
  traceView.ranges ??= rangesFor(trace, setting, trace.limits ? traceView.zoom : "whole");
  const labels = { xLabel: ELUTION_LABELS[run.unit] ?? "Elution", yLabel: run.channel ? `Signal (${run.channel})` : "Signal" };
  const chart = (traceView.chart = new Chart(byId("trace"), { ...traceView.ranges, ...labels, top: 22 }));
  const shown = binsWithin(trace, chart.xRange, 1);
  drawMasses(chart, trace);
  drawArea(chart, trace, setting);
  drawRoles(chart, trace, !!editOf(run).limits);
  for (const other of others) if (other.trace && other.run.unit === run.unit) drawOverlaid(chart, setting, other);
  chart.add("path", { class: "signal", d: chart.path(shown) });
  const likeliest = run.state === "flagged" && !editOf(run).limits && trace.readings[0];
  const reading = traceView.previewed ?? likeliest;
  if (reading) drawReading(chart, reading, setting);
  drawBaseline(chart, setting, "baseline");
  drawHandles(chart, setting);
}

function binsWithin({ x, y }, [low, high], spare = 0) {
  const [first, stop] = [Math.max(countBelow(x, low) - spare, 0), countBelow(x, high) + spare];
  return { x: x.subarray(first, stop), y: y.subarray(first, stop) };
}

/** The signed height of the tallest point between the limits. */
function peakHeight(trace, { limits, baseline }) {
  const [{ x, y }, level] = [binsWithin(trace, limits, 1), baselineThrough(baseline)];
  const heights = y.map((value, i) => value - level(x[i]));
  return extent(heights)[heights.reduce((sum, height) => sum + height, 0) < 0 ? 0 : 1];
}

function rangesFor(trace, setting, zoom) {
  if (zoom === "whole") return { xRange: padded(trace.range, 0.01), yRange: padded(extent(trace.y), 0.05, 0.12) };
  const wanted = padded(extent([setting, ...trace.readings].flatMap(({ limits }) => limits)), 0.6);
  const xRange = padded(wanted.map((x) => clamp(x, ...trace.range)), 0.01);
  const levels = padded(setting.limits, 0.2).map(baselineThrough(setting.baseline));
  const height = peakHeight(trace, setting);
  const inside = binsWithin(trace, setting.limits, 1).y;
  if (zoom === "peak") return { xRange, yRange: padded(extent([...inside, ...levels]), 0.14) };
  const reach = [-0.025 * height, 0.05 * height];
  return { xRange, yRange: padded(extent(levels.flatMap((y) => reach.map((by) => y + by))), 0.05) };
}

/** Molar masses along the top, and a shade where the calibration is extrapolated. */
function drawMasses(chart, trace) {
  if (!trace.logM) return;
  const [low, high] = trace.calibrated ?? trace.limits;
  if (trace.calibrated)
    for (const ends of [[chart.xRange[0], low], [high, chart.xRange[1]]])
      chart.add("rect", { class: "uncalibrated", ...chart.band(ends) });
  const first = countBelow(trace.x, Math.max(low, chart.xRange[0]));
  const falling = trace.logM.slice(first, countBelow(trace.x, Math.min(high, chart.xRange[1]))).map((v) => -v);
  if (!(falling.at(-1) > falling[0])) return;
  const room = (chart.x(trace.x[first + falling.length - 1]) - chart.x(trace.x[first])) / 45;
  for (const [logM, label] of massTicks([-falling.at(-1), -falling[0]], Math.max(room, 1))) {
    const x = chart.x(trace.x[first + countBelow(falling, -logM)]);
    chart.element.append(svg("path", { class: "frame", d: `M${x} ${chart.top}v-4` }));
    chart.element.append(svg("text", { x, y: chart.top - 8 }, label));
  }
  chart.element.append(svg("text", { class: "end", x: chart.left - 14, y: chart.top - 8 }, "g/mol"));
}

function drawArea(chart, trace, { limits, baseline }) {
  const { x, y } = binsWithin(trace, limits);
  if (!x.length) return;
  const back = x.slice().reverse();
  const under = chart.path({ x: back, y: back.map(baselineThrough(baseline)) });
  chart.add("path", { class: "area", d: chart.path({ x, y }) + under.replace("M", "L") });
}

/** Roles are the batch's, so they fade once the limits have been moved. */
function drawRoles(chart, { peaks }, outdated) {
  for (const { role, limits, share } of peaks) {
    const band = chart.band(limits.map((x) => clamp(x, ...chart.xRange)), ROLE_STRIP);
    const several = role === "polymer" && peaks.filter((peak) => peak.role === role).length > 1;
    const label = several ? `${role} ${(100 * share).toFixed(0)}%` : role;
    const centre = { x: band.x + band.width / 2, y: chart.top + 12 };
    chart.add(
      "g",
      { class: `role ${role}`, opacity: outdated ? 0.45 : 1 },
      svg("title", {}, `${label}, ${spanText(limits)}`),
      svg("rect", band),
      band.width > 10 && svg("text", centre, band.width > 5.5 * label.length ? label : `${role.slice(0, band.width / 9)}.`),
    );
  }
}

/** Another run less its baseline, at this one's height. */
function drawOverlaid(chart, setting, { run, trace, pen }) {
  const own = settingOf(run, trace);
  const scale = peakHeight(traceView.trace, setting) / peakHeight(trace, own);
  const [from, onto] = [own.baseline, setting.baseline].map(baselineThrough);
  const { x, y } = binsWithin(trace, padded(own.limits, 0.15));
  const moved = y.map((value, i) => onto(x[i]) + scale * (value - from(x[i])));
  if (x.length && Number.isFinite(scale))
    chart.add("path", { class: "overlaid", ...pen, d: chart.path({ x, y: moved }) }, svg("title", {}, run.name));
}

function drawBaseline(chart, { limits, baseline, handles = limits }, className) {
  const [low, high] = extent([...limits, ...handles]);
  const x = [low, ...baseline.map(([at]) => at).filter((at) => at > low && at < high), high];
  chart.add("path", { class: className, d: chart.path({ x, y: x.map(baselineThrough(baseline)) }) });
}

function drawReading(chart, reading, { limits }) {
  drawBaseline(chart, reading, "reading");
  for (const x of reading.limits.filter((limit) => !limits.includes(limit)))
    chart.add("path", { class: "reading", d: `M${chart.x(x)} ${chart.top + ROLE_STRIP}V${chart.bottom}` });
}

function drawHandles(chart, { limits, baseline, handles }) {
  const top = chart.top + ROLE_STRIP;
  limits.forEach((limit, end) => {
    const x = chart.x(limit);
    chart.add(
      "g",
      { class: "limit", "data-handle": "limit", "data-end": end },
      svg("rect", { class: "reach", x: x - 7, width: 14, y: top, height: chart.bottom - top }),
      svg("path", { d: `M${x} ${top}V${chart.bottom}` }),
      svg("rect", { class: "grip", x: x - 4.5, width: 9, y: top + 8, height: 26, rx: 3 }),
    );
  });
  handles.forEach((x, end) => {
    const place = { cx: chart.x(x), cy: clamp(chart.y(baselineThrough(baseline)(x)), top, chart.bottom) };
    chart.add("circle", { class: "anchor", "data-handle": "baseline", "data-end": end, ...place, r: 6 });
  });
}
