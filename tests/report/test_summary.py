import datetime
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.report.summary import Summary
from sec_fast.report.summary import page as page_module
from tests.report.runs import INSTRUMENT, bump, rows_of, run_batch, saturated, trace, write


class Page(HTMLParser):
    def __init__(self, path="out/summary.html"):
        super().__init__()
        self.tags, self.texts, self.lines = [], [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "polyline":
            points = dict(attributes)["points"].split()
            self.lines.append(np.array([point.split(",") for point in points], float))

    def handle_data(self, text):
        if text.strip() and self.tags[-1] != "style":
            self.texts.append(" ".join(text.split()))


def test_the_report_gives_each_result_with_its_interval_and_limits():
    write("runs/clean.csv", *trace())
    write("runs/overloaded.csv", *saturated())
    Path("runs/broken.csv").write_text("no numbers")
    days = {datetime.date.today().isoformat()}
    run_batch(intervals=True)
    days.add(datetime.date.today().isoformat())
    page, rows = Page(), rows_of("out/results.csv")
    assert any(f"{day} · sec-fast {sf.__version__}" in page.texts for day in days)
    order = ["Needs review", "overloaded.csv", "Failures", rows["broken"]["message"], "Results"]
    assert sorted(order, key=page.texts.index) == order
    reason = next(
        n for n in sf.correct(sf.read("runs/overloaded.csv"), INSTRUMENT).warnings if n.needs_review
    )
    assert reason.message in page.texts
    number = {name: float(cell) for name, cell in rows["clean"].items() if name[:2] in ("mn", "li")}
    for style in ("{mn:,.0f}", "{mn_low:,.0f}–{mn_high:,.0f}", "{limit_low:.2f}–{limit_high:.2f}"):
        assert style.format(**number) in page.texts
    assert "log M = 11 − 0.4 V, with V in mL. It holds from 11 to 21 mL" in page.text
    assert "σ = 0.12 and τ = 0.15 mL" in page.text
    assert len(page.lines) == 2 * 2 + 1
    assert "script" not in page.tags


def test_plain_averages_with_settings_in_words_and_peaks_apart():
    write("runs/two.csv", *trace(centre=14, extra=lambda x: bump(x, 18, 0.35)))
    peaks = [(11.5, 16.5), (16.5, 20)]
    run_batch(
        instrument=None, calibration=[11, -0.4], limits=(11.5, 20), baseline=(10, 21), peaks=peaks
    )
    page = Page()
    shares = [float(text[8:-1]) for text in page.texts if text.startswith("Peak ")]
    assert shares == pytest.approx([66.7, 33.3], abs=0.3)
    assert "11.5 to 20." in page.texts
    assert "through the trace at 10 and 21" in page.text
    assert "log M = 11 − 0.4 V" in page.text
    assert "Corrected" not in page.texts
    across, down = page.lines[-1].T
    assert np.diff(down) / np.diff(across) == pytest.approx(np.ptp(down) / np.ptp(across), rel=0.02)


def test_text_stays_text_and_long_tables_say_what_they_leave_out(monkeypatch):
    monkeypatch.setitem(page_module._MOST_ROWS, "ok", 3)
    row = sf.correct(sf.Chromatogram(*trace()), INSTRUMENT).to_dict() | {"status": "ok"}
    summary, name = Summary(), "<script>alert(1)</script>"
    for _ in range(5):
        summary.add(row | {"file": "<b>", "sample": name, "instrument": "<i>"}, b"")
    settings = {"version": "1", "settings": {}, "reading": {"channel": "<u>"}}
    summary.write(Path("summary.html"), settings, mark=("batch_format", 1))
    page = Page("summary.html")
    assert not {"script", "b", "i", "u"} & set(page.tags)
    assert page.texts.count(name) == 3
    assert {"<u>", "2 more are in results.csv."} <= set(page.texts)
