from pathlib import Path

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.report.review import ReviewPage
from sec_fast.report.review import page as page_module
from sec_fast.report.sketch import for_page, sketch_of
from tests.report.runs import INSTRUMENT, bump, rows_of, run_batch, saturated, trace, write

MARK = ("batch_format", 1)


def uncorrected(row):
    return [float(row["mn_uncorrected"]), float(row["mw_uncorrected"])]


@pytest.fixture
def day():
    """Three clean runs, one to review and one with no polymer."""
    for name, centre in (("a", 16.5), ("b", 15.5), ("c", 16.0)):
        write(f"runs/{name}.csv", *trace(centre=centre))
    write("runs/d.csv", *saturated())
    write("runs/e.csv", np.linspace(8, 26, 500), np.ones(500))


def test_a_flagged_run_is_put_right_and_the_batch_agrees(day, review, cli):
    INSTRUMENT.save("instrument.json")
    command = ["batch", "runs", "--instrument", "instrument.json", "-o", "out", "--workers", 1]
    cli(*command, "--review")
    before = rows_of("out/results.csv")
    page = review()
    assert page.texts(".row .name") == ["d.csv", "e.csv", "a.csv", "b.csv", "c.csv"]
    assert page.texts(".row .note")[0] in before["d"]["message"]
    assert page.texts("#standing") == ["needs review"]
    assert "polymer" in page.texts(".role text")
    assert page.texts("#legend li") == ["Uncorrected", "Corrected"]

    shown = page.drag("limit", 1, -110)
    assert shown[0] > 1.02 * uncorrected(before["d"])[0]
    page.press("a")
    cli(*command, "--overrides", page.save())
    after = rows_of("out/results.csv")
    assert uncorrected(after["d"]) == pytest.approx(shown, rel=0.005)
    assert (after["d"]["by_hand"], after["d"]["needs_review"]) == ("set accepted", "false")
    assert after["a"] == before["a"]


def uneven(x, signal):
    kept = np.random.default_rng(1).random(x.size) > 0.02
    return x[kept], signal[kept]


def spiked(x, signal):
    signal[x.searchsorted(17.5)] += 2
    return x, signal


AWKWARD = {
    "fine": trace(40_000, noise=0.02),
    "wavy": trace(3000, extra=lambda x: 0.03 * np.sin(x / 2.5)),
    "upturned": (trace()[0], -1e-6 * trace()[1]),
    "uneven": uneven(*trace(3000)),
    "spiked": spiked(*trace()),
}
CURVED = sf.Calibration([23.288, -2.704, 0.144, -0.003], (13.5, 18.5))


@pytest.mark.parametrize("setting", ["curved calibration", "blank and marker"])
def test_the_page_and_the_batch_agree_on_awkward_runs(setting, review):
    if setting == "curved calibration":
        runs = AWKWARD
        options = {"instrument": sf.Instrument(CURVED, INSTRUMENT.broadening)}
    else:
        x = np.linspace(8, 26, 700)
        blank = sf.Chromatogram(x, bump(x, 18.5, 0.5, 0.1) + 7)
        runs = {"late": trace(5000, extra=lambda x: bump(x, 18.5, 0.5, 0.1))}
        marked = sf.Instrument(CURVED, INSTRUMENT.broadening, flow_marker=23.2)
        options = {"instrument": marked, "blank": blank}
    for name, run in runs.items():
        write(f"runs/limit_{name}.csv", *run)
        write(f"runs/point_{name}.csv", *run)
    run_batch(review=True, **options)
    page, shown = review(), {}
    for name in runs:
        page.show(f"limit_{name}")
        shown[f"limit_{name}"] = page.drag("limit", 1, 70)
        page.show(f"point_{name}")
        shown[f"point_{name}"] = page.drag("baseline", 1, -130)
    run_batch(overrides=page.save(), **options)
    for name, row in rows_of("out/results.csv").items():
        assert uncorrected(row) == pytest.approx(shown[name], rel=0.005), name


def test_the_page_zeroes_negative_slices_when_the_batch_does(review):
    write("runs/noisy.csv", *trace(9000, noise=0.03, seed=3))
    run_batch(review=True)
    page = review()
    page.page.keyboard.down("Shift")
    page.drag("baseline", 0, -60, down=-20)
    page.page.keyboard.up("Shift")
    shown = page.drag("limit", 0, -150)
    assert "count as zero" in page.texts("#outlook")[0]
    run_batch(overrides=page.save())
    row = rows_of("out/results.csv")["noisy"]
    assert "negative-slices" in row["warnings"]
    assert uncorrected(row) == pytest.approx(shown, rel=0.005)


def test_the_other_reading_can_be_taken(review):
    x, signal = trace(extra=lambda x: bump(x, 20.0, 0.3, 0.12))
    write("runs/two.csv", x, signal)
    other = sf.correct(sf.read("runs/two.csv"), INSTRUMENT).readings[0]
    run_batch(review=True)
    page = review()
    page.press("1")
    assert page.averages() == pytest.approx([other.mn, other.mw], rel=0.005)
    run_batch(overrides=page.save())
    row = rows_of("out/results.csv")["two"]
    assert uncorrected(row) == pytest.approx(page.averages(), rel=0.005)


def test_stepping_sorting_overlaying_and_applying_limits(day, review):
    run_batch(review=True)
    page = review()
    page.press("ArrowDown")
    assert page.texts("#name, #standing") == ["e.csv", "failed"]
    assert len(page.texts("#trace .signal")) == 1
    page.show("ok")
    page.click("[data-sort=mw]")
    assert page.texts(".row .name") == ["a.csv", "c.csv", "b.csv"]
    page.press("Shift+ArrowDown")
    assert page.texts("#legend li") == page.texts("#distribution .curve") == ["a.csv", "c.csv"]
    for box, limit in (("#low", "14.5"), ("#high", "17.25")):
        page.page.fill(box, limit)
        page.press("Enter")
    page.press("l")
    page.page.wait_for_selector("#announcement:has-text('2 runs got the limits')")
    listed = [float(text.replace(",", "")) for text in page.texts(".row:nth-child(2) .n")[:2]]
    page.press("End", "a", "Control+z")
    run_batch(overrides=page.save())
    assert set(rows_of("overrides.csv")) == {"a", "c"}
    row = rows_of("out/results.csv")["c"]
    assert (float(row["limit_low"]), float(row["limit_high"])) == (14.5, 17.25)
    assert uncorrected(row) == pytest.approx(listed, rel=0.005)


def test_a_second_round_loses_nothing_of_the_first(day, review):
    Path("first.csv").write_text(
        "file,limit_low,limit_high,channel,accepted\n"
        "runs/a.csv,14,19,RI,yes\nruns/b.csv,13,18,,\nruns/c.csv,14,18,,\nelsewhere.csv,1,2,,\n"
    )
    run_batch(review=True, overrides="first.csv")
    page = review()
    page.press("a")
    page.show("b.csv")
    page.click("#automatic")
    page.show("a.csv")
    page.drag("limit", 1, -40)
    saved = rows_of(page.save())
    assert set(saved) == {"a", "c", "d", "elsewhere"}
    assert [saved["a"][name] for name in ("limit_low", "channel", "accepted")] == [
        "14",
        "RI",
        "yes",
    ]
    assert float(saved["a"]["limit_high"]) < 18.9
    run_batch(review=True, overrides="overrides.csv")
    by_hand = {name: row["by_hand"] for name, row in rows_of("out/results.csv").items()}
    assert by_hand == {"a": "set accepted", "b": "", "c": "set", "d": "accepted", "e": ""}
    assert set(rows_of(review().save("third.csv"))) == set(saved)
    assert run_batch(overrides="third.csv").reused == 5


def listed(name, **cells):
    result = sf.correct(sf.Chromatogram(*trace()), INSTRUMENT)
    return result.to_dict() | {"file": name, "status": "ok"} | cells, sketch_of(result, trace=True)


def test_text_from_files_stays_text(review):
    names = ["</script><script>document.title = 'ran'</script>", '<!--<script> <b>"x", {{ 1 }}']
    contents = ReviewPage()
    for name in names:
        contents.add(*listed(f"={name}", sample=name, channel=name, date=name))
    contents.write(Path("review.html"), [{"file": names[0], "channel": names[1]}], mark=MARK)
    page = review("review.html")
    page.press("Control+a", "a")
    assert page.texts(".row .name") == page.texts("#legend li") == names
    assert (len(page.texts("script")), page.texts("b")) == (3, [])
    assert page.page.title() != "ran"
    files = {row["file"] for row in rows_of(page.save()).values()}
    assert files >= {f"'={names[1]}"}


def test_flagged_runs_get_the_room_first(review, monkeypatch):
    row, sketch = listed("clean")
    monkeypatch.setattr(page_module, "MOST_SKETCH_BYTES", 3 * len(for_page(sketch)[0]))
    monkeypatch.setattr(page_module, "MOST_RUNS", 500)
    contents = ReviewPage()
    for k in range(600):
        contents.add(row | {"file": f"run{k}", "needs_review": k >= 598}, sketch)
    contents.write(Path("review.html"), mark=MARK)
    page = review("review.html")
    assert page.texts("#counts")[0].startswith("500 of 600 runs")
    assert len(page.texts(".row")) < 30
    traces = {}
    for _ in range(4):
        traces[page.texts("#name")[0]] = len(page.texts("#trace .signal"))
        page.press("j")
    assert traces == {"run598": 1, "run599": 1, "run0": 1, "run1": 0}
    page.press("End")
    assert page.texts(".row.current .name") == ["run497"]
