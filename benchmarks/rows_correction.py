"""A whole correction beside the script, and how it scales."""

from functools import partial

import sec_fast as sf
from benchmarks import correction_peer as peer
from benchmarks.kernel_peers import BROADENING, CALIBRATION, sample
from benchmarks.measures import compare, real_export, tenfold
from sec_fast.model.budget import AVERAGES

PEERS = {peer.NAME: peer.DESCRIPTION}


def tosoh_calls():
    """The script, and our three ways, on one real run of 18,001 points."""
    trace = sf.read(real_export("tosoh/run_1.txt")).concentration
    broadening = sf.Broadening(peer.SIGMA, peer.TAU, unit="min")
    correct = partial(sf.correct, trace, broadening, sf.Calibration(peer.COEFFICIENTS, unit="min"))

    def given():
        result = correct(limits=peer.LIMITS, baseline=peer.BASELINE)
        return result.corrected.mn, result.corrected.mw

    def automatic():
        result = correct()
        return result.corrected.mn, result.corrected.mw, result.needs_review

    def with_intervals():
        result = correct()
        return [result.interval(name) for name in (*AVERAGES, "curve")], result.needs_review

    return partial(peer.correct, trace.elution, trace.signal), given, automatic, with_intervals


def corrections():
    script, given, automatic, with_intervals = tosoh_calls()
    for ours, theirs in zip(given(), script(), strict=True):
        assert abs(theirs / ours - 1) < 0.005, "the script no longer does the same work"
    rows = (
        ("Correction of a Tosoh run, limits and baseline given", given, 4, 8),
        ("The same with no hints, `needs_review` included", automatic, 2.5, 5),
        ("The same with all intervals and the curve's band", with_intervals, 1, 3),
    )
    return [
        compare(work, ours, {peer.NAME: script}, rounds=40, must_reach=least, aim=aim)
        for work, ours, least, aim in rows
    ]


def scaling():
    def call(points, method):
        trace = sample(points)
        return lambda: sf.correct(trace, BROADENING, CALIBRATION, method=method).interval("curve")

    return [
        tenfold(f'Ten times the points: correct, "{m}"', call(20_000, m), call(200_000, m))
        for m in ("smooth", "svd")
    ]


ROWS = {"correction": corrections, "correction-scaling": scaling}
