"""The table of formats. To add one, write a module with `recognise` and `parse`, and a row."""

from typing import Protocol

from sec_fast.io.export import Export
from sec_fast.io.formats import (
    afe8,
    agilent,
    andi,
    astra,
    chromeleon,
    delimited,
    excel,
    labsolutions,
    tosoh,
    viscotek,
    waters,
    wingpc,
)
from sec_fast.io.source import Source


class Format(Protocol):
    def recognise(self, source: Source) -> bool: ...

    def parse(self, source: Source) -> Export: ...


# The first format that recognises a file reads it.
FORMATS: dict[str, Format] = {
    "ASTRA afe8": afe8,
    "ANDI netCDF": andi,
    "Excel": excel,
    "WinGPC ASCII": wingpc,
    "Shimadzu LabSolutions": labsolutions,
    "Chromeleon": chromeleon,
    "Viscotek OmniSEC": viscotek,
    "Tosoh EcoSEC": tosoh,
    "ASTRA CSV": astra,
    "Agilent CSV": agilent,
    "Waters Empower": waters,
    "delimited text": delimited,
}
