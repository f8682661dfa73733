"""The summary page: one HTML file with no script and nothing to fetch."""

from collections import Counter
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from sec_fast._atomic import write_text
from sec_fast._json import to_json
from sec_fast.archive.folder import FORMAT, FORMAT_NAME, TABLE
from sec_fast.archive.progress import Row
from sec_fast.report.overlay import MOST_CURVES, Curve, legend_mark, overlay_svg

_MOST_RESULTS, _MOST_FAILURES = 1000, 10_000
_FIGURES = {"mn": ("Mn", ",.0f"), "mw": ("Mw", ",.0f"), "dispersity": ("Đ", ".3f")}
_HEAD = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="{FORMAT_NAME}" content="{FORMAT}">
<meta name="viewport" content="width=device-width">
<title>sec-fast batch</title>
<style>
body {{ font: 15px/1.4 system-ui, sans-serif; max-width: 76em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse }}
th, td {{ padding: .2em .7em; border-bottom: 1px solid #ddd; text-align: left }}
td {{ vertical-align: top }}
th {{ position: sticky; top: 0; background: #fff }}
.n {{ text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }}
.plots svg {{ width: 49%; min-width: 22em }}
.legend {{ columns: 22em; list-style: none; padding: 0 }}
</style></head><body>
<h1>sec-fast batch</h1>"""


class Summary:
    """Gathers what the page shows as the rows go by, in memory that does not grow with them."""

    def __init__(self) -> None:
        self.ok = self.failed = 0
        self.failures: list[tuple[str, str]] = []
        self._results: list[str] = []
        self._warnings: Counter[str] = Counter()
        self._sketches: list[tuple[str, bytes]] = []
        self._stride = 1

    def add(self, row: Row, sketch: bytes) -> None:
        if row["status"] != "ok":
            self.failed += 1
            if self.failed <= _MOST_FAILURES:
                self.failures.append((row["file"], row["message"]))
            return
        if self.ok % self._stride == 0:
            self._sketches.append((row["file"], sketch))
            if len(self._sketches) > 8 * MOST_CURVES:
                self._sketches, self._stride = self._sketches[::2], 2 * self._stride
        self.ok += 1
        self._warnings.update(row["warnings"].split())
        if self.ok <= _MOST_RESULTS:
            self._results.append(_result_row(row))

    def write(self, path: Path, settings: Mapping[str, Any]) -> None:
        parts = [
            _HEAD,
            f"<p>{self.ok:,} corrected, {self.failed:,} failed. {TABLE} has a row for each.</p>",
            *self._overlays(),
        ]
        if self.failed:
            rows = (_cells(*failure) for failure in self.failures)
            parts += _table("Failures", _cells("File", "Cause", tag="th"), rows)
            parts += _rest(self.failed - len(self.failures))
        if self._warnings:
            rows = (_cells(code, f"{count:,}") for code, count in self._warnings.most_common())
            parts += _table("Warnings", _cells("Code", "Files", tag="th"), rows)
        if self.ok:
            names = [f"{name}{of}" for of in ("", " uncorr.") for name, _ in _FIGURES.values()]
            head = _cells("File", "Sample", tag="th")
            head += "".join(f'<th class="n">{name}</th>' for name in names) + "<th>Warnings</th>"
            parts += _table("Results", head, self._results) + _rest(self.ok - len(self._results))
        parts.append(f"<h2>Settings</h2><pre>{escape(to_json(settings))}</pre></body></html>\n")
        write_text(path, "\n".join(parts))

    def _overlays(self) -> list[str]:
        if not self._sketches:
            return []
        count = min(len(self._sketches), MOST_CURVES)
        chosen = np.linspace(0, len(self._sketches) - 1, count).round().astype(int)
        corrected, measured = zip(*(_curves(*self._sketches[k]) for k in chosen), strict=True)
        spread = f"<p>{count} files, spread evenly through the table.</p>"
        return [
            "<h2>Distributions</h2>",
            *[spread] * (count < self.ok),
            '<div class="plots">',
            overlay_svg(measured, "Uncorrected", corrected + measured),
            overlay_svg(corrected, "Corrected", corrected + measured),
            '</div><ul class="legend">',
            *(
                f"<li>{legend_mark(k)} {escape(curve.name)}</li>"
                for k, curve in enumerate(measured)
            ),
            "</ul>",
        ]


def _curves(name: str, sketch: bytes) -> tuple[Curve, Curve]:
    values = np.frombuffer(sketch, "<f4").astype(np.float64)
    corrected, measured = values[2:].reshape(2, -1)
    log_m = np.linspace(values[0], values[1], corrected.size)
    return Curve(name, log_m, corrected), Curve(name, log_m, measured)


def _cells(*texts: str, tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _result_row(row: Row) -> str:
    file = escape(row["file"])
    if row.get("plot_file"):
        file = f'<a href="{quote(row["plot_file"])}">{file}</a>'
    figures = "".join(
        f'<td class="n">{row[key + suffix]:{style}}</td>'
        for suffix in ("", "_uncorrected")
        for key, (_, style) in _FIGURES.items()
    )
    warnings = f'<td title="{escape(row["message"])}">{escape(row["warnings"])}</td>'
    return f"<td>{file}</td>{_cells(row['sample'] or '')}{figures}{warnings}"


def _table(title: str, head: str, rows: Iterable[str]) -> list[str]:
    return [f"<h2>{title}</h2><table>", *(f"<tr>{row}</tr>" for row in [head, *rows]), "</table>"]


def _rest(count: int) -> list[str]:
    return [f"<p>{count:,} more are in {TABLE}.</p>"] if count else []
