import numpy as np
from numpy.typing import NDArray

def parse_columns(
    lines: list[str], delimiter: str, decimal: str, width: int
) -> tuple[NDArray[np.float64], list[int], list[int]] | None: ...
