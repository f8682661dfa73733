// The pointer on the trace: dragging limits and baseline points, and zooming.

function pointerAt(event) {
  const { left, top } = byId("trace").getBoundingClientRect();
  const { chart } = traceView;
  const x = chart.xAt(clamp(event.clientX - left, chart.left, chart.right));
  return { x, y: chart.yAt(clamp(event.clientY - top, chart.top, chart.bottom)) };
}

/** `pair` with one end moved to `x`, which stays clear of the other end. */
function withEnd(trace, pair, end, x) {
  const gap = Math.max(2 * trace.step * trace.edges[1], 0.002 * (trace.range[1] - trace.range[0]));
  const moved = [...pair];
  moved[end] = nearestEdge(trace, end ? Math.max(x, pair[0] + gap) : Math.min(x, pair[1] - gap));
  return moved[0] < moved[1] ? moved : pair;
}

/** A straight baseline, with one point moved along the trace, or freely. */
function withBaselinePoint(trace, setting, end, pointer, freely) {
  const handles = withEnd(trace, setting.handles, end, pointer.x);
  const levels = handles.map(baselineThrough(setting.baseline));
  levels[end] = freely ? pointer.y : levelNear(trace, handles[end], 0.01 * (handles[1] - handles[0]));
  return { handles, baseline: handles.map((x, k) => [x, roundedTo(levels[k], trace.quantum)]) };
}

function handleDrag({ handle, end }) {
  const { run, trace } = traceView;
  let begun = false;
  const move = (event) => {
    if (!begun) beginStep();
    begun = true;
    const [setting, pointer] = [settingOf(run, trace), pointerAt(event)];
    const change =
      handle === "limit"
        ? { limits: withEnd(trace, setting.limits, Number(end), pointer.x) }
        : withBaselinePoint(trace, setting, Number(end), pointer, event.shiftKey && !!trace.baseline);
    amendSetting(run, trace, change);
    session.changed();
  };
  return { move, finish() {} };
}

function zoomDrag(start) {
  const { chart } = traceView;
  const [corner, box] = [pointerAt(start), chart.add("rect", { class: "zoom-box" })];
  const rangesTo = ({ x, y }) => ({ xRange: extent([corner.x, x]), yRange: extent([corner.y, y]) });
  return {
    move(event) {
      const { xRange, yRange } = rangesTo(pointerAt(event));
      const [bottom, top] = yRange.map(chart.y);
      filled(box, { ...chart.band(xRange, bottom - top), y: top }, []);
    },
    finish(event) {
      const [wide, tall] = ["width", "height"].map((side) => Number(box.getAttribute(side)) > 8);
      box.remove();
      const ranges = rangesTo(pointerAt(event));
      if (wide) zoomTo(tall ? ranges : { ...traceView.ranges, xRange: ranges.xRange });
    },
  };
}

function zoomTo(ranges) {
  const usable = ([low, high]) => high - low > 1e-9 * Math.abs(high) && high - low < 1e100;
  if (ranges && !(usable(ranges.xRange) && usable(ranges.yRange))) return;
  traceView.ranges = ranges;
  session.changed();
}

function setZoom(zoom) {
  traceView.zoom = zoom;
  zoomTo(undefined);
}

/** The wheel magnifies the signal about the baseline; with Shift, the elution about the pointer. */
function wheelZoom(event) {
  const { run, trace, ranges } = traceView;
  const factor = Math.exp(clamp(event.deltaY || event.deltaX, -120, 120) / 400);
  const { x } = pointerAt(event);
  const level = baselineThrough(settingOf(run, trace).baseline)(x);
  const [axis, centre] = event.shiftKey ? ["xRange", x] : ["yRange", clamp(level, ...ranges.yRange)];
  zoomTo({ ...ranges, [axis]: ranges[axis].map((end) => centre + factor * (end - centre)) });
}

function listenOnTrace(element) {
  let drag, start;
  const ready = () => traceView.trace && traceView.ranges;
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !ready()) return;
    const handle = event.target.closest("[data-handle]");
    [drag, start] = [handle ? handleDrag(handle.dataset) : zoomDrag(event), event];
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    // A click that trembles is no drag.
    if (start && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < 2) return;
    start = undefined;
    drag?.move(event);
  });
  for (const ending of ["pointerup", "pointercancel"])
    element.addEventListener(ending, (event) => {
      drag?.finish(event);
      drag = undefined;
    });
  element.addEventListener("dblclick", () => zoomTo(undefined));
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (ready()) wheelZoom(event);
  });
}
