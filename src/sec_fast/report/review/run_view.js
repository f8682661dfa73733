// The chosen run in words and figures.

const AVERAGES = { mn: "Mn", mw: "Mw", dispersity: "Đ" };

/** The word for where a run stands, which is also its class in the style sheet. */
function standingOf(run) {
  if (editOf(run).averages?.problem) return "unusable";
  if (isAccepted(run)) return "accepted";
  if (editOf(run).limits) return "set";
  return run.state === "flagged" || run.state === "failed" ? run.state : isSet(run) ? "set" : "ok";
}

function drawRun(run, trace) {
  const standing = standingOf(run);
  const words = { flagged: "needs review", set: "set by hand", accepted: isSet(run) ? "set and accepted" : "accepted" };
  const details = [run.file !== run.name && run.file, run.date, run.instrument].filter(Boolean);
  fill(byId("name"), run.name);
  fill(byId("details"), details.join(" · "));
  filled(byId("standing"), { class: `badge ${standing}` }, [words[standing] ?? standing]);
  const notices = (wanted) =>
    run.notices
      .filter(([, , serious]) => serious === wanted)
      .map(([message, code]) => html("li", {}, message, " ", html("small", {}, code)));
  fill(byId("reasons"), notices(true));
  fill(byId("remarks"), notices(false));
  drawControls(run, trace);
  drawFigures(run, trace);
  drawReadings(run, trace);
}

function drawControls(run, trace) {
  const count = session.selected.size;
  const limits = trace && settingOf(run, trace).limits;
  [byId("low"), byId("high")].forEach((input, end) => {
    input.disabled = !limits;
    if (input !== document.activeElement) input.value = limits ? significant(limits[end], 6) : "";
  });
  fill(byId("unit"), run.unit);
  fill(byId("accept-label"), isAccepted(run) ? "Withdraw acceptance" : count > 1 ? `Accept ${whole(count)}` : "Accept");
  fill(byId("apply-label"), count > 1 ? `Apply limits to ${whole(count)}` : "Apply limits");
  byId("accept").disabled = count === 1 && run.state === "failed";
  byId("apply").disabled = count < 2 || !limits;
  byId("revert").disabled = ![...session.selected].some((one) => session.edits.has(one));
  const saved = [...SETTING_COLUMNS, "accepted"].some((name) => earlierRows.get(run.file)?.[name]);
  byId("automatic").hidden = !saved || !!editOf(run).automatic;
  for (const button of document.querySelectorAll("[data-zoom]"))
    button.setAttribute("aria-pressed", button.dataset.zoom === traceView.zoom);
  for (const button of document.querySelectorAll("[data-kind]"))
    button.setAttribute("aria-pressed", button.dataset.kind === distributionView.kind);
}

function figureRow(label, attributes, values, noteFor) {
  const cells = Object.keys(AVERAGES).map((name) =>
    html("td", { "data-average": name }, html("span", {}, averageText(values[name], name)), html("small", {}, noteFor(name))),
  );
  return values.mn && html("tr", attributes, html("th", {}, label), cells);
}

function batchRow(label, run, kind) {
  const values = Object.fromEntries(Object.keys(AVERAGES).map((name) => [name, run[name + kind]]));
  const interval = (name) =>
    run[`${name}${kind}_low`] && ["low", "high"].map((end) => averageText(run[`${name}${kind}_${end}`], name)).join("–");
  return figureRow(label, { class: editOf(run).limits && "outdated" }, values, interval);
}

function drawFigures(run, trace) {
  const { averages = {}, limits } = editOf(run);
  const polymers = (!limits && trace?.peaks.filter((peak) => peak.role === "polymer" && peak.mn)) || [];
  const change = (name) => changeText(averages[name], run[`${name}_uncorrected`]);
  fill(
    byId("figures"),
    run.state !== "failed" && html("tr", {}, html("td"), Object.values(AVERAGES).map((label) => html("th", {}, label))),
    batchRow("Corrected", run, ""),
    batchRow("Uncorrected", run, "_uncorrected"),
    figureRow("As set here", { id: "edited" }, averages, change),
  );
  fill(
    byId("peaks"),
    polymers.length > 1 && polymers.map(({ mn, mw, share }, k) =>
      figureRow(`Peak ${k + 1}, ${(100 * share).toFixed(1)}%`, { class: "peak" }, { mn, mw, dispersity: mw / mn }, () => ""),
    ),
  );
  filled(byId("outlook"), { class: averages.problem ? "serious" : "remark" }, [outlookOf(run, trace)]);
}

/** What the next batch will make of the edit. */
function outlookOf(run, trace) {
  const { averages = {}, limits, automatic } = editOf(run);
  if (averages.problem) return averages.problem;
  if (!limits) return automatic && "The next batch will find this run's limits and baseline itself.";
  if (!averages.mn) return `The next batch will give the figures for ${spanText(limits)}.`;
  return [
    averages.clipped && "Slices under the baseline count as zero. ",
    averages.clipped && trace.thinned && "This trace is thinned, so the batch's figures may then differ a little. ",
    run.mn && "These are uncorrected; the next batch corrects them.",
  ];
}

function drawReadings(run, trace) {
  const element = byId("readings");
  if (element.trace === trace) return; // Made once, as a button that is replaced loses its click.
  element.trace = trace;
  const preview = (reading) => () => {
    traceView.previewed = reading;
    session.changed();
  };
  const buttons = (trace?.readings ?? []).slice(0, 3).map((reading, k) => {
    const { mn, mw } = averagesOf(trace, reading);
    const what = reading.source === "limits" ? `Limits ${spanText(reading.limits)}` : "Other baseline";
    const figures = mn && `Mn ${averageText(mn)} (${changeText(mn, run.mn_uncorrected)}), Mw ${averageText(mw)}`;
    const events = { click: () => takeReading(run, trace, reading), pointerenter: preview(reading), pointerleave: preview() };
    return html("button", events, html("kbd", {}, `${k + 1}`), ` ${what} `, html("small", {}, figures));
  });
  fill(element, buttons.length && html("h3", {}, "Take another reading"), buttons);
}
