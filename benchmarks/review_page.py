"""The size of a review page for 10,000 runs, and how long Chromium takes to open it.

python -m benchmarks.review_page
"""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import sec_fast as sf
from sec_fast import simulate
from sec_fast.report.review import ReviewPage
from sec_fast.report.sketch import sketch_of

RUNS, DISTINCT, FLAGGED_EVERY = 10_000, 20, 50
INSTRUMENT = sf.Instrument(sf.Calibration([11, -0.4], (11, 21)), sf.Broadening(0.12, 0.15))
_REASON = "The limits are uncertain, and the other reading gives another Mn. [uncertain-limits]"


def write_page(path, points):
    """Each sketch is compressed on its own, so repeating some makes the page no smaller."""
    axis, made = np.linspace(0, 30, points), []
    for seed in range(DISTINCT):
        polymer = simulate.log_normal(mw=2e4 * 1.1**seed, dispersity=1.5)
        trace = simulate.chromatogram(
            polymer, axis, INSTRUMENT.calibration, INSTRUMENT.broadening, noise=0.002, seed=seed
        )
        result = sf.correct(trace, INSTRUMENT)
        made.append((result.to_dict() | {"status": "ok"}, sketch_of(result, trace=True)))
    page = ReviewPage()
    for k in range(RUNS):
        row, sketch = made[k % DISTINCT]
        row = row | {"file": f"archive/run_{k:05}.txt", "sample": f"Lot {k}", "unit": "mL"}
        if k % FLAGGED_EVERY == 0:
            row |= {"needs_review": True, "warnings": "uncertain-limits", "message": _REASON}
        page.add(row, sketch)
    page.write(path, mark=("batch_format", 1))


def seconds_to_open(browser, path):
    """Until the first run's trace is drawn."""
    page = browser.new_page()
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("#trace .signal")
    seconds = time.perf_counter() - start
    traces = page.evaluate("document.getElementById('sketches').text.match(/.+/g).length")
    page.close()
    return seconds, traces


def main():
    print("| Points a run | Size | Runs with a trace | Opens in |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        path = Path(folder, "review.html")
        for points in (1800, 18_000):
            write_page(path, points)
            seconds, traces = min(seconds_to_open(browser, path) for _ in range(3))
            size = path.stat().st_size / 1e6
            print(f"| {points:,} | {size:.0f} MB | {traces:,} | {seconds:.1f} s |")


if __name__ == "__main__":
    main()
