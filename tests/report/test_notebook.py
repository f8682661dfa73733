import numpy as np
import pytest
from matplotlib import pyplot

import sec_fast as sf
from sec_fast.model.deferred import amended
from sec_fast.report.plots.result import plot_result
from tests.report.runs import INSTRUMENT, bump, saturated, trace

RUN = sf.Chromatogram(*trace())


@pytest.fixture(autouse=True)
def no_window():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.mark.parametrize("evaluate", [sf.correct, sf.distribution])
def test_the_plot_shows_the_whole_raw_trace_with_baseline_limits_and_roles(evaluate):
    result = evaluate(RUN, INSTRUMENT)
    panel = result.plot()
    assert pyplot.gcf() is panel.figure
    raw, baseline = panel.lines[:2]
    assert np.array_equal(raw.get_xydata(), np.c_[RUN.elution, RUN.signal])
    assert baseline.get_ydata() == pytest.approx(0.4 + 0.004 * baseline.get_xdata(), abs=0.002)
    limits = next(lines for lines in panel.collections if lines.get_label() == "Limits")
    assert tuple(line[0, 0] for line in limits.get_segments()) == result.limits
    assert {"Polymer", "Solvent"} <= {text.get_text() for text in panel.get_legend().get_texts()}


def test_a_figure_for_a_file_leaves_pyplot_alone_and_names_the_doubt():
    figure = plot_result(sf.correct(sf.Chromatogram(*saturated()), INSTRUMENT), "a$b")
    assert pyplot.get_fignums() == []
    assert figure.get_suptitle().startswith("a\\$b\nNeeds review: ")


def test_results_share_given_axes():
    _, axes = pyplot.subplots()
    correction = sf.correct(RUN, INSTRUMENT)
    assert correction.plot(axes) is sf.distribution(RUN, INSTRUMENT).plot(ax=axes) is axes
    assert [line.get_color() for line in axes.lines][1:] != [axes.lines[0].get_color()] * 2
    assert np.array_equal(axes.lines[0].get_ydata(), correction.corrected.dw_dlogm)
    with pytest.raises(sf.InputError, match="one Matplotlib axes"):
        correction.plot(axes.figure)


def test_every_kind_of_value_has_a_plot_and_a_table():
    correction = sf.correct(RUN, INSTRUMENT)
    peak = next(peak for peak in correction.peaks if peak.role == "polymer")
    shown = {
        correction: "{:,.0f}–{:,.0f}".format(*correction.interval("mw")),
        peak.corrected: f"{peak.corrected.mn:,.0f}",
        sf.correct(RUN, INSTRUMENT.broadening): "Limits",
    }
    for value, text in [*shown.items(), (INSTRUMENT, "11 − 0.4 V")]:
        assert text in value._repr_html_()
        assert value.plot().lines


def test_warnings_are_shown_as_text():
    notice = sf.Notice("poor-fit", "<script>")
    text = amended(sf.correct(RUN, INSTRUMENT), warnings=(notice,))._repr_html_()
    assert "Needs review" in text
    assert "&lt;script&gt;" in text


def test_light_scattering_adds_the_molar_mass_along_the_peak():
    x = RUN.elution
    masses = 10 ** (11 - 0.4 * x)
    light = sf.Chromatogram(x, bump(x, 16, 0.7) * masses + trace(seed=1)[1] - RUN.signal, "LS")
    result = sf.distribution(RUN, mass_sensitive=light, gain=1.0, interdetector=0.0)
    panel = next(a for a in plot_result(result).axes if a.get_ylabel().startswith("Molar mass"))
    assert np.interp(16, *panel.lines[1].get_data()) == pytest.approx(10**4.6, rel=0.01)
