"""Writing the tables and the pages, in one pass over the rows."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from sec_fast.archive import folder as names
from sec_fast.archive.output.table import (
    PEAK_COLUMNS,
    AddRow,
    columns_of,
    csv_table,
    parquet_table,
    peak_rows,
    require_parquet,
)
from sec_fast.archive.plan import Plan
from sec_fast.archive.progress import Row
from sec_fast.archive.result import Tally
from sec_fast.report.review import ReviewPage
from sec_fast.report.summary import Summary


@dataclass(frozen=True)
class Outputs:
    table: Path
    peaks: Path
    summary: Path
    parquet: Path | None
    review: Path | None

    @classmethod
    def checked(cls, folder: Path, *, parquet: bool, review: bool) -> "Outputs":
        def optional(name: str, wanted: bool) -> Path | None:
            """Once it is there, it must not fall behind the table."""
            return folder / name if wanted or names.is_own_output(str(folder / name)) else None

        outputs = cls(
            table=folder / names.TABLE,
            peaks=folder / names.PEAKS,
            summary=folder / names.SUMMARY,
            parquet=optional(names.PARQUET, parquet),
            review=optional(names.REVIEW, review),
        )
        if outputs.parquet:
            require_parquet()
        names.refuse_to_overwrite(filter(None, vars(outputs).values()))
        return outputs

    def write(self, plan: Plan, rows: Iterable[tuple[Row, bytes]]) -> Tally:
        tally, summary, review, columns = Tally(), Summary(), ReviewPage(), columns_of(plan.job)
        with ExitStack() as stack:
            add_peak = stack.enter_context(csv_table(self.peaks, PEAK_COLUMNS))
            takers: list[AddRow] = [tally.add]
            if self.parquet:
                takers.append(stack.enter_context(parquet_table(self.parquet, columns)))
            # Entered last, it is replaced first: if a spreadsheet holds it, the others stay too.
            takers.append(stack.enter_context(csv_table(self.table, columns)))
            for row, sketch in rows:
                for take in takers:
                    take(row)
                for peak in peak_rows(row):
                    add_peak(peak)
                summary.add(row, sketch)
                if self.review:
                    review.add(row, sketch)
        mark = names.FORMAT_NAME, names.FORMAT
        summary.write(self.summary, plan.job.record(), plan.instruments, mark=mark)
        if self.review:
            in_force = [{"file": name} | own.cells() for name, own in plan.overrides.items()]
            review.write(self.review, in_force, mark=mark)
        return tally
