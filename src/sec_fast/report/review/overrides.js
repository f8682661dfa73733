// overrides.csv: the rows that were in force, with this page's edits laid over them.

const SETTING_COLUMNS = ["limit_low", "limit_high", "baseline_low", "baseline_high", "baseline_points"];
const OVERRIDE_COLUMNS = ["file", ...SETTING_COLUMNS, "channel", "instrument", "accepted"];

/** `edits` maps runs to what was done to them (session.js). */
function overridesCsv(earlierRows, edits) {
  const rows = new Map(earlierRows.map((row) => [row.file, row]));
  for (const [{ file }, edit] of edits) rows.set(file, { ...rows.get(file), file, ...cellsOf(edit) });
  const saysSomething = (row) => Object.entries(row).some(([name, cell]) => name !== "file" && cell);
  const kept = [...rows.values()].filter(saysSomething);
  const columns = [...new Set([...OVERRIDE_COLUMNS, ...kept.flatMap(Object.keys)])];
  const lines = [columns.map(textCell)];
  for (const row of kept)
    lines.push(columns.map((name) => (SETTING_COLUMNS.includes(name) ? row[name] : textCell(row[name]))));
  // The mark at the start tells Excel that this is UTF-8.
  return "\ufeff" + lines.map((cells) => cells.map(quoted).join(",") + "\r\n").join("");
}

function cellsOf({ automatic, limits, baseline, handles, pinned, accepted }) {
  const cells = automatic ? Object.fromEntries(SETTING_COLUMNS.map((name) => [name, ""])) : {};
  if (limits) [cells.limit_low, cells.limit_high] = limits;
  if (baseline) {
    const points = baseline.length > 2 ? pointsCovering(baseline, limits) : pointsAt(baseline, handles);
    [cells.baseline_low, cells.baseline_high] = [points[0][0], points.at(-1)[0]];
    cells.baseline_points = pinned ? points.map((point) => point.join(" ")).join("; ") : "";
  }
  if (accepted !== undefined) cells.accepted = accepted ? "yes" : "";
  return cells;
}

const pointsAt = (points, elutions) => elutions.map((x) => [x, significant(baselineThrough(points)(x), 12)]);

/** Those of a baseline's points that give it between the limits. */
function pointsCovering(points, limits) {
  const inner = points.slice(1, -1).map(([x]) => x);
  return points.slice(countBelow(inner, limits[0]), countBelow(inner, limits[1]) + 2);
}

/** Text that a spreadsheet shows as it is, and never runs as a formula. */
const textCell = (text = "") => (/^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text);

const quoted = (cell = "") => (/[",;\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

function download(name, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
