"""Tables whose times are written as h:mm:ss."""

from sec_fast.io.tables.cells import Block, Cells
from sec_fast.io.tables.numbers import Cell, clock_minutes


class ClockCells:
    """A grid in which the clock times of some columns are numbers of minutes."""

    def __init__(self, grid: Cells, positions: list[int]) -> None:
        self._grid, self.positions = grid, positions
        self.first_line, self.delimiter = grid.first_line, grid.delimiter

    def __len__(self) -> int:
        return len(self._grid)

    def row(self, index: int) -> list[Cell]:
        row = list(self._grid.row(index))
        for k in self.positions:
            if k < len(row) and (minutes := clock_minutes(row[k])) is not None:
                row[k] = minutes
        return row

    def part(self, start: int, stop: int) -> Cells:
        return ClockCells(self._grid.part(start, stop), self.positions)

    def block(self, width: int, decimal: str, clocks: bool) -> Block:
        return self._grid.block(width, decimal, True)


def with_clocks(grid: Cells) -> Cells:
    """The grid, reading as minutes any column that holds clock times in its middle rows."""
    middle = len(grid) // 2
    rows = [row for k in range(middle, min(middle + 2, len(grid))) if (row := grid.row(k))]
    positions = {k for row in rows for k, c in enumerate(row) if clock_minutes(c) is not None}
    return ClockCells(grid, sorted(positions)) if positions else grid
