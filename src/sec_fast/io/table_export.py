"""A table with its title rows, as an export."""

from collections.abc import Sequence
from dataclasses import replace

from sec_fast.errors import Notice
from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, stated_flow_rate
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
    export = Export(traces, metadata, sample, stated_flow_rate(metadata))
    if row := table.doubtful_title():
        message = (
            f"The row {row!r} above the numbers is taken for a title. If it is a damaged "
            "reading, correct it."
        )
        export.warnings.append(Notice("row-skipped", message))
    return export
