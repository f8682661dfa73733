"""Late peaks that are the column's measured echo of the main one, and so the polymer's own."""

from collections.abc import Callable

from sec_fast.model.checks import Array
from sec_fast.survey.roles import Verdict
from sec_fast.survey.terrain import Peak, Terrain

# The delays and shares of the echo of what elutes at a place.
Echo = Callable[[float], tuple[Array, Array] | None]
# A sample's echo may be this many times larger or smaller than the standards'.
_LEEWAY = 1.5


def with_echoes(terrain: Terrain, main: Peak, verdicts: list[Verdict], echo: Echo) -> list[Verdict]:
    found = echo(terrain.elution(main.apex))
    if found is None:
        return verdicts
    places = main.apex + found[0] / terrain.step
    areas = found[1] / (1 - found[1].sum())

    def is_echo(peak: Peak) -> bool:
        expected = float(areas @ ((peak.start <= places) & (places <= peak.stop)))
        return expected / _LEEWAY < peak.area / main.area < expected * _LEEWAY

    return [
        verdict._replace(chance=1.0) if verdict.otherwise == "system" and is_echo(peak) else verdict
        for peak, verdict in zip(terrain.peaks, verdicts, strict=True)
    ]
