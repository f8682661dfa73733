// The list of runs. Only the rows in view exist as elements, so its length costs nothing.

const ROW_HEIGHT = 44;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const runList = { runs: batch.runs, sortedBy: "index", descending: false, anchor: undefined };

/** Sorts and filters. Editing does not, so that a run stays where it was seen. */
function arrangeList(keepCurrent = false) {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const textOf = (run) => [run.name, run.file, run.date, standingOf(run), ...run.notices.flatMap((n) => n.slice(0, 2))].join(" ");
  const matches = (text) => words.every((word) => text.includes(word));
  const runs = words.length ? batch.runs.filter((run) => matches(textOf(run).toLowerCase())) : batch.runs;
  const { sortedBy, descending } = runList;
  const keyed = runs.map((run) => [sortedBy in AVERAGES ? uncorrectedOf(run)[sortedBy] : run[sortedBy], run]);
  const order = (a, b) => (descending ? -1 : 1) * (typeof a === "string" ? byName(a, b) : a - b);
  keyed.sort(([a], [b]) => (a == null || b == null ? (a == null) - (b == null) : order(a, b)));
  runList.runs = keyed.map(([, run]) => run);
  byId("rows").style.height = `${ROW_HEIGHT * runs.length}px`;
  for (const button of document.querySelectorAll("[data-sort]"))
    button.dataset.arrow = button.dataset.sort !== sortedBy ? "" : descending ? "▾" : "▴";
  byId("list").scrollTop = 0;
  if (runs.length) goTo(keepCurrent && runs.includes(session.current) ? session.current : runList.runs[0]);
  else session.changed();
}

function sortBy(key) {
  runList.descending = runList.sortedBy === key && !runList.descending;
  runList.sortedBy = key;
  arrangeList();
}

function drawList() {
  const { scrollTop, clientHeight } = byId("list");
  const first = Math.floor(scrollTop / ROW_HEIGHT);
  const visible = runList.runs.slice(first, first + Math.ceil(clientHeight / ROW_HEIGHT) + 1);
  byId("rows").style.paddingTop = `${first * ROW_HEIGHT}px`;
  fill(byId("rows"), visible.length ? visible.map(listRow) : html("p", {}, "No run matches."));
}

function listRow(run) {
  const standing = standingOf(run);
  const [message] = run.notices.find(([, , serious]) => serious) ?? [];
  const note = editOf(run).averages?.problem ?? { set: "Set by hand", accepted: "Accepted" }[standing] ?? message ?? (run.file !== run.name && run.file);
  const averages = uncorrectedOf(run);
  const attributes = {
    class: `row ${standing}${run === session.current ? " current" : ""}`,
    role: "option",
    "aria-selected": `${session.selected.has(run)}`,
    title: [run.file, message].filter(Boolean).join("\n"),
    mousedown(event) {
      document.activeElement.blur(); // A limit that is being typed belongs to the run that is left.
      const toggle = event.ctrlKey || event.metaKey || event.target.matches(".tick");
      goTo(run, { extend: event.shiftKey, toggle });
    },
  };
  return html(
    "div",
    attributes,
    html("span", { class: "tick" }),
    html("span", { class: "name" }, run.name),
    Object.keys(AVERAGES).map((name) => html("span", { class: "n" }, averageText(averages[name], name))),
    html("span", { class: "note" }, note),
  );
}

/** Chooses a run. It may `extend` the selection up to it, or `toggle` its place in the selection. */
function goTo(run, { extend = false, toggle = false } = {}) {
  const { runs, anchor } = runList;
  const [list, place] = [byId("list"), runs.indexOf(run)];
  list.scrollTop = clamp(list.scrollTop, (place + 1) * ROW_HEIGHT - list.clientHeight, place * ROW_HEIGHT);
  // Adding to a selection leaves the run in view as it is: its limits are the ones to apply.
  if (extend && runs.includes(anchor)) {
    const [from, to] = extent([runs.indexOf(anchor), place]);
    choose(anchor, runs.slice(from, to + 1));
  } else if (toggle) {
    const selected = new Set(session.selected);
    if (!selected.has(run)) selected.add(run);
    else if (selected.size > 1) selected.delete(run);
    runList.anchor = selected.has(session.current) ? session.current : [...selected][0];
    choose(runList.anchor, selected);
  } else choose((runList.anchor = run));
  runList.reached = run;
}

function step(by, extend = false) {
  const { runs, reached } = runList;
  const place = runs.indexOf(extend ? reached : session.current);
  if (runs.length) goTo(runs[clamp(place + by, 0, runs.length - 1)], { extend });
}
