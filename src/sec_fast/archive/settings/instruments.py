"""The instruments of an archive that spans many calibrations, and the date each holds from."""

import os
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from sec_fast.archive.settings.keys import key_of, without_commentary
from sec_fast.archive.settings.named_columns import at_line, read_lines
from sec_fast.errors import InputError
from sec_fast.io.dates import read_date
from sec_fast.io.standards import resolve
from sec_fast.model.instrument import Instrument, instrument_record


@dataclass(frozen=True)
class NamedInstrument:
    name: str = field(compare=False)
    """As the user wrote it."""
    path: Path = field(compare=False)
    instrument: Instrument = field(compare=False)
    key: str


class InstrumentFiles:
    """Loads each file once, and remembers them all."""

    def __init__(self) -> None:
        self.loaded: dict[str, NamedInstrument] = {}

    def load(self, name: str, folder: Path) -> NamedInstrument:
        """A name is sought beside its table, then in earlier tables, then in the working folder."""
        earlier = [self.loaded[name].path] if name in self.loaded else []
        places = [resolve(folder, name), *earlier, resolve(Path(), name)]
        found = next(filter(os.path.isfile, places), places[0])
        path = Path(os.path.abspath(found))
        if earlier and earlier != [path]:
            name = str(path)
        if name not in self.loaded:
            instrument = Instrument.load(found)
            key = key_of(without_commentary(instrument_record(instrument)))
            self.loaded[name] = NamedInstrument(name, path, instrument, key)
        return self.loaded[name]


class Schedule:
    """Each instrument holds from its date until the next one's."""

    def __init__(self, starts: Mapping[datetime, NamedInstrument]) -> None:
        self._starts = sorted(starts)
        self._instruments = [starts[start] for start in self._starts]

    def at(self, acquired: datetime) -> NamedInstrument | None:
        index = bisect_right(self._starts, acquired)
        return self._instruments[index - 1] if index else None


def read_schedule(path: Path, files: InstrumentFiles, date_order: str | None) -> Schedule:
    lines = read_lines(path, ("from", "instrument"))
    if not lines:
        raise InputError("the table lists no instruments", path)
    dates = [line.text("from") for line in lines]
    starts: dict[datetime, NamedInstrument] = {}
    for line in lines:
        with at_line(path, line):
            start = _start(line.text("from"), dates, date_order)
            instrument = files.load(line.text("instrument"), path.parent)
            if starts.setdefault(start, instrument) != instrument:
                raise InputError(
                    f"two instruments start on {start:%Y-%m-%d}; keep one, or add the time of day"
                )
    return Schedule(starts)


def _start(text: str, dates: list[str], order: str | None) -> datetime:
    """The table's other dates come first, as it need not follow the exports' order."""
    try:
        return read_date(text, neighbours=dates)
    except InputError:
        return read_date(text, order)
