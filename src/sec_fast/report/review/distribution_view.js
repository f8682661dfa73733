// The distributions: both of one run, or one kind of several.

const distributionView = { kind: "corrected" };
const PENS = {
  uncorrected: { stroke: "#555555" },
  corrected: { stroke: "#0072B2" },
  edited: { stroke: "#D55E00" },
};

/** Each of `shown` is a `run` with its `outline`, `trace` and `pen`. */
function drawDistributions(shown) {
  const several = shown.length > 1;
  const hasCorrected = shown.some(({ outline }) => outline?.corrected);
  const kind = hasCorrected ? distributionView.kind : "uncorrected";
  byId("kinds").hidden = !(several && hasCorrected);
  const curves = (several ? overlay(shown, kind) : bothOf(shown[0])).filter(({ curve }) => curve);
  const more = session.selected.size - shown.length;
  fill(byId("legend"), curves.map(legendEntry), more > 0 && html("li", {}, `and ${whole(more)} not drawn`));
  if (!curves.length) return fill(byId("distribution"));
  const chart = new Chart(byId("distribution"), {
    xRange: padded(extent(curves.flatMap(({ curve }) => curve.x)), 0.03),
    yRange: padded(extent([0, ...curves.flatMap(({ curve }) => curve.y)]), 0.03, 0.06),
    xLabel: "Molar mass (g/mol)",
    yLabel: "dw/dlog M",
    xTicks: massTicks,
  });
  for (const { curve, pen, name } of curves)
    chart.add("path", { class: "curve", ...pen, d: chart.path(curve) }, svg("title", {}, name));
}

const editedCurve = ({ run, trace }) => editOf(run).averages?.mn && distributionOf(trace, editOf(run));

function bothOf(one) {
  const edited = editedCurve(one);
  const faded = edited ? { opacity: 0.35 } : {};
  return [
    { name: "Uncorrected", curve: one.outline?.uncorrected, pen: { ...PENS.uncorrected, ...faded } },
    { name: "Corrected", curve: one.outline?.corrected, pen: { ...PENS.corrected, ...faded } },
    { name: "Uncorrected, as set here", curve: edited, pen: PENS.edited },
  ];
}

function overlay(shown, kind) {
  return shown.map((one) => {
    const { run, outline, pen } = one;
    const namesakes = shown.filter((other) => other.run.name === run.name).length > 1;
    const curve = (kind === "uncorrected" && editedCurve(one)) || outline?.[kind];
    return { name: namesakes ? `${run.name} (${run.file})` : run.name, curve, pen };
  });
}

function legendEntry({ name, pen }) {
  const mark = svg("svg", { width: 22, height: 10 }, svg("path", { class: "curve", d: "M0 5H22", ...pen }));
  return html("li", { title: name }, mark, html("span", {}, name));
}
