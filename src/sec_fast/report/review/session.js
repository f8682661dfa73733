// The batch, what is chosen, and what has been done to each run. The views draw this and no more.

const batch = JSON.parse(byId("batch").textContent);
const earlierRows = new Map(batch.overrides.map((row) => [row.file, row]));
batch.runs.forEach((run, index) => (run.index = index));

const session = {
  current: undefined,
  selected: new Set(),
  // A run's edit may hold `limits`, `baseline`, `pinned`, `handles`, `averages`, `accepted` and
  // `automatic`. An edit is replaced and never altered, so a copy of the map is a state to go back to.
  edits: new Map(),
  history: [],
  changed: () => {},
};
session.saved = session.edits;

const editOf = (run) => session.edits.get(run) ?? {};
const isAccepted = (run) => editOf(run).accepted ?? /accepted/.test(run.by_hand);
const isSet = (run) => !!editOf(run).limits || (!editOf(run).automatic && /set/.test(run.by_hand));
const awaitsReview = (run) => run.state === "flagged" && !isAccepted(run) && !editOf(run).limits;

/** The uncorrected averages: the page's own once limits or baseline are moved, else the batch's. */
function uncorrectedOf(run) {
  const { mn_uncorrected: mn, mw_uncorrected: mw, dispersity_uncorrected: dispersity } = run;
  return editOf(run).limits ? (editOf(run).averages ?? {}) : { mn, mw, dispersity };
}

/** A run's `limits`, its `baseline`, and the elutions of the baseline's two `handles`. */
function settingOf(run, trace) {
  const edit = editOf(run);
  if (edit.handles && edit.baseline) return edit;
  const limits = edit.limits ?? trace.limits ?? padded(trace.range, -0.3);
  const earlier = earlierRows.get(run.file) ?? {};
  const given = [parseFloat(earlier.baseline_low), parseFloat(earlier.baseline_high)];
  const inside = given[0] > trace.range[0] && given[0] < given[1] && given[1] < trace.range[1];
  const handles = edit.handles ?? (inside ? given : handlesBeside(trace, limits));
  const reach = 0.01 * (handles[1] - handles[0]);
  const baseline = trace.baseline ?? handles.map((x) => [x, levelNear(trace, x, reach)]);
  return { limits, baseline, handles };
}

const handlesBeside = (trace, limits) =>
  padded(limits, 0.05).map((x) => nearestEdge(trace, clamp(x, ...trace.range)));

/** Starts a step that `undo` takes back. */
function beginStep() {
  session.history = [...session.history.slice(-99), session.edits];
  session.edits = new Map(session.edits);
}

function undo() {
  session.edits = session.history.pop() ?? session.edits;
  session.changed();
}

/**
 * The baseline is saved even when only a limit moved: the batch would otherwise find another one for
 * the new limits. A failed run has none to keep, and its trace may yet lose a blank.
 */
function amendSetting(run, trace, change) {
  const { limits, baseline, handles } = { ...(trace && settingOf(run, trace)), ...change };
  const pinned = !!trace?.baseline;
  const drawn = pinned || change.baseline || editOf(run).baseline;
  const averages = trace && averagesOf(trace, { limits, baseline });
  const edit = { limits, baseline: drawn && baseline, pinned, handles, averages };
  session.edits.set(run, { ...editOf(run), ...edit });
}

function changeSetting(run, trace, change) {
  beginStep();
  amendSetting(run, trace, change);
  session.changed();
}

function takeReading(run, trace, { limits, baseline }) {
  changeSetting(run, trace, { limits, baseline, handles: handlesBeside(trace, limits) });
}

/** Gives each run the limits, over its own baseline. Returns those that they do not fit. */
async function applyLimits(limits, unit, runs) {
  beginStep();
  const unfit = [];
  for (const run of runs) {
    const { trace } = await sketchOf(run);
    const otherUnit = unit && run.unit && run.unit !== unit;
    if (otherUnit || (trace && averagesOf(trace, { ...settingOf(run, trace), limits }).problem))
      unfit.push(run);
    else amendSetting(run, trace, { limits });
  }
  session.changed();
  return unfit;
}

function editEach(runs, editFor) {
  beginStep();
  for (const run of runs) {
    const edit = editFor(run);
    if (edit) session.edits.set(run, edit);
    else session.edits.delete(run);
  }
  session.changed();
}

const accept = (runs, accepted) => editEach(runs, (run) => ({ ...editOf(run), accepted }));
const revert = (runs) => editEach(runs, () => undefined);
const makeAutomatic = (runs) => editEach(runs, () => ({ automatic: true, accepted: false }));

function choose(current, selected = [current]) {
  session.current = current;
  session.selected = new Set(selected);
  session.changed();
}

function save() {
  download("overrides.csv", overridesCsv(batch.overrides, session.edits));
  session.saved = session.edits;
  session.changed();
}

function unsavedCount() {
  const runs = new Set([...session.edits.keys(), ...session.saved.keys()]);
  return [...runs].filter((run) => session.edits.get(run) !== session.saved.get(run)).length;
}
