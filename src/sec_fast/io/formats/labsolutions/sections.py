"""The [sections] of a LabSolutions export, any of which the user may have left out."""

import re
from dataclasses import dataclass

from sec_fast.io.source import Source
from sec_fast.io.tables.cells import TextCells

_TITLE = re.compile(r'\s*"?\[(.*)\]')
_OF_DETECTOR = re.compile(r"(.*?) ?\((.*)\)")
_MOST_FIELDS = 2000


@dataclass(frozen=True)
class Section:
    """`kind` is the title in lower case, without the `channel` that it names in brackets."""

    kind: str
    channel: str
    start: int
    stop: int

    @property
    def detector(self) -> str:
        return re.split("-ch", self.channel, flags=re.I)[0]

    def cells(self, source: Source, delimiter: str | None) -> TextCells:
        return TextCells(source.lines.part(self.start, self.stop), delimiter, self.start + 1)

    def fields(self, source: Source) -> dict[str, list[str]]:
        lines = (source.lines[k] for k in range(self.start, self.stop)[:_MOST_FIELDS])
        rows = ([" ".join(c.strip('" ').split()) for c in re.split(r"[\t,;|]", x)] for x in lines)
        return {row[0]: [cell for cell in row[1:] if cell] for row in rows if any(row[1:])}


def sections_of(source: Source) -> list[Section]:
    lines = source.lines
    titles = [(k, found[1]) for k in lines.worded() if (found := _TITLE.match(lines[k]))]
    stops = [index for index, _ in titles[1:]] + [len(lines)]
    sections = []
    for (index, title), stop in zip(titles, stops, strict=False):
        text = " ".join(title.split())
        kind, channel = parts.groups() if (parts := _OF_DETECTOR.fullmatch(text)) else (text, "")
        sections.append(Section(kind.lower(), channel, index + 1, stop))
    return sections
