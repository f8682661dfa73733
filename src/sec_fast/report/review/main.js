// Ties buttons and keys to the session, and redraws when it changes.

let drawing = 0;

async function draw() {
  const [turn, { current, selected }] = [++drawing, session];
  byId("run").ariaBusy = true;
  const runs = [...new Set([current, ...selected])].filter(Boolean).slice(0, MOST_OVERLAID);
  const shown = await Promise.all(runs.map(async (run, k) => ({ run, pen: penFor(k), ...(await sketchOf(run)) })));
  if (turn !== drawing) return;
  byId("run").ariaBusy = false;
  drawHeader();
  drawList();
  if (!current) return;
  drawRun(current, shown[0].trace);
  drawDistributions(shown);
  drawTrace(current, shown[0].trace, shown.slice(1));
}

function drawHeader() {
  const { runs, total } = batch;
  const count = (test) => runs.filter(test).length;
  const [flagged, failed] = ["flagged", "failed"].map((state) => count((run) => run.state === state));
  const parts = [
    runs.length < total ? `${whole(runs.length)} of ${counted(total, "run")}` : counted(total, "run"),
    flagged ? `${whole(count(awaitsReview))} of ${whole(flagged)} flagged left to review` : "none flagged",
    failed && `${whole(failed)} failed`,
  ];
  fill(byId("counts"), parts.filter(Boolean).join(" · "));
  const unsaved = unsavedCount();
  fill(byId("unsaved"), unsaved && `${counted(unsaved, "run")} not saved`);
  byId("undo").disabled = !session.history.length;
}

function announce(text) {
  fill(byId("announcement"), text);
  clearTimeout(announce.timer);
  announce.timer = setTimeout(() => fill(byId("announcement")), 9000);
}

const ACTIONS = {
  accept() {
    const accepted = !isAccepted(session.current);
    accept([...session.selected].filter((run) => run.state !== "failed"), accepted);
    if (accepted && session.selected.size === 1) step(1);
  },
  async apply() {
    const { current, selected } = session;
    const { limits } = settingOf(current, (await sketchOf(current)).trace);
    document.body.inert = true;
    const unfit = await applyLimits(limits, current.unit, selected).finally(() => (document.body.inert = false));
    const left = unfit.length ? ` They do not fit ${counted(unfit.length, "other")}, such as ${unfit[0].name}.` : "";
    announce(`${counted(selected.size - unfit.length, "run")} got the limits ${spanText(limits)}.${left}`);
  },
  save() {
    save();
    announce("Saved among your downloads. Run the same batch again with --overrides and that file.");
  },
  revert: () => revert(session.selected),
  automatic: () => makeAutomatic([session.current]),
  undo,
  help: () => byId("keys").showModal(),
};

const press = (id) => () => byId(id).click();
const KEYS = {
  arrowdown: (event) => step(1, event.shiftKey),
  arrowup: (event) => step(-1, event.shiftKey),
  pagedown: (event) => step(10, event.shiftKey),
  pageup: (event) => step(-10, event.shiftKey),
  home: (event) => step(-Infinity, event.shiftKey),
  end: (event) => step(Infinity, event.shiftKey),
  escape: () => step(0),
  a: press("accept"),
  l: press("apply"),
  r: press("revert"),
  z: () => setZoom(ZOOMS[(ZOOMS.indexOf(traceView.zoom) + 1) % ZOOMS.length]),
  "/": () => byId("filter").focus(),
  "?": press("help"),
  "ctrl+a": () => runList.runs.length && choose(session.current, runList.runs),
  "ctrl+s": press("save"),
  "ctrl+z": press("undo"),
};
Object.assign(KEYS, { j: KEYS.arrowdown, k: KEYS.arrowup });
for (const k of [1, 2, 3]) KEYS[k] = () => byId("readings").querySelectorAll("button")[k - 1]?.click();

function onKey(event) {
  const key = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
  if (event.target.matches("input")) {
    if (["enter", "escape", "ctrl+s"].includes(key)) event.target.blur();
    if (key !== "ctrl+s") return;
  }
  if (!KEYS[key] || event.altKey || byId("keys").open || document.body.inert) return;
  event.preventDefault();
  KEYS[key](event);
}

function onTypedLimit(end, input) {
  const { run, trace } = traceView;
  const limits = [...settingOf(run, trace).limits];
  limits[end] = clamp(input.valueAsNumber, ...trace.range);
  if (limits[0] < limits[1]) changeSetting(run, trace, { limits });
  else announce(`The limits must ascend, within the trace (${spanText(trace.range)}).`);
}

session.changed = draw;
for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", action);
for (const [name, act] of Object.entries({
  sort: sortBy,
  zoom: setZoom,
  kind: (kind) => draw((distributionView.kind = kind)),
}))
  for (const button of document.querySelectorAll(`[data-${name}]`))
    button.addEventListener("click", () => act(button.dataset[name]));
[byId("low"), byId("high")].forEach((input, end) => {
  input.addEventListener("change", () => onTypedLimit(end, input));
  input.addEventListener("blur", draw);
});
byId("filter").addEventListener("input", () => arrangeList(true));
byId("list").addEventListener("scroll", drawList);
listenOnTrace(byId("trace"));
addEventListener("keydown", onKey);
addEventListener("resize", draw);
addEventListener("beforeunload", (event) => unsavedCount() && event.preventDefault());
arrangeList();
