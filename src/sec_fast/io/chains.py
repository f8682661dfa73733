"""A list of chains: molar masses, and how much there is of each."""

import os
import re
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.columns import listing
from sec_fast.io.masses import LIGHTEST, mass_kind, mass_scale
from sec_fast.io.names import words
from sec_fast.io.source import Layout
from sec_fast.io.tables.table import Table
from sec_fast.io.typed_table import first_understood, in_either_mark, opened, require_numbers
from sec_fast.model.checks import Array

# In order of precedence: a lone "n" may as well be the chain length.
_AMOUNTS = (
    (
        re.compile(r"\b(?:counts?|number|chains|anzahl|frequency|mol(?:e|es|ar)? fraction)\b"),
        "number",
    ),
    (re.compile(r"\b(?:weight|mass|wt|w|wi)\b"), "mass"),
    (re.compile(r"\b(?:amount|fraction|share|abundance|intensity|probability|percent)\b"), None),
    (re.compile(r"^(?:n|ni|n i)$"), "number"),
)


@dataclass(frozen=True)
class Chains:
    molar_mass: Array
    amounts: Array
    basis: str | None
    """"number" or "mass", if the header tells."""


def read_chains(path: str | os.PathLike[str]) -> Chains:
    with opened(path, Layout()) as source:
        return first_understood(source, lambda grid: in_either_mark(grid, None, _understood))


def _understood(table: Table) -> Chains:
    columns = [column for column in table.columns if not column.empty]
    masses = [column for column in columns if mass_kind(column.header)]
    mass = next((c for c in masses if words(c.header) not in ("mass", "masse")), None)
    mass = mass or next(iter(masses), None)
    others = [column for column in columns if column is not mass]
    named = ((c, basis) for name, basis in _AMOUNTS for c in others if name.search(words(c.header)))
    amount, basis = next(named, (None, None))
    left = [column for column in others if column is not amount]
    if len(left) == (mass is None) + (amount is None):
        mass, amount = mass or left[0], amount or left[-1]
    if mass is None or amount is None:
        raise InputError(
            "a list needs a column of molar mass and one of amounts, named as in 'M' and 'count'; "
            + listing(table.columns)
        )
    require_numbers(table, mass, amount)
    values = 10 ** mass.values.clip(max=12) if mass_kind(mass.header) == "log" else mass.values
    values = values * mass_scale(mass.header)
    if values.min() > 0 and np.median(values) < LIGHTEST:
        raise InputError(
            f"the masses in {mass.name!r} run from {values.min():g} to {values.max():g} g/mol, too "
            "light for chains; name the columns and the unit, as in 'M (kDa)' and 'count'"
        )
    return Chains(values, amount.values, basis)
