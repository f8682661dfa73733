"""A table with its title rows, as an export."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sec_fast.errors import Notice
from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, stated_flow_rate
from sec_fast.io.tables.numbers import cell_text, is_missing
from sec_fast.io.tables.table import Table


def table_export(
    table: Table, chosen: Sequence[str | int] | None, unit: str | None = None
) -> Export:
    """A table's traces and titles. `unit` is the format's own, for an axis that names none."""
    metadata = table.metadata()
    traces = [
        trace if trace.unit else replace(trace, unit=unit) for trace in traces_of(table, chosen)
    ]
    sample = lookup(metadata, "sample name", "sample id", "sample")
    return Export(
        traces, metadata, sample, stated_flow_rate(metadata), warnings=_first_row_notices(table)
    )


def _first_row_notices(table: Table) -> list[Notice]:
    """With no words in it, the row above the numbers may be a damaged one of them."""
    header = [column.header for column in table.columns if column.header]
    row = header or [cell_text(cell) for title in table.titles[-1:] for cell in title]
    if not row or row[0].startswith("#") or not re.match(r"[-+.,\d]", row[0]):
        return []
    if any(re.search(r"[^\W\d]{2}", cell) for cell in row if not is_missing(cell)):
        return []
    message = (
        f"The row {' '.join(row)[:40]!r} above the numbers is taken for a title. If it is a "
        "damaged reading, correct it."
    )
    return [Notice("row-skipped", message)]
