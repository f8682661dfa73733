import numpy as np
from numpy.typing import NDArray

def workspace_bytes(points: int, before: int, after: int, rank: int, pairs: int = 1) -> int: ...
def objective(
    first: NDArray[np.float64],
    second: NDArray[np.float64],
    weight: NDArray[np.float64],
    step: float,
    before: int,
    after: int,
    cutoff: float,
    rank: int,
    sigmas: NDArray[np.float64],
    taus: NDArray[np.float64],
    out: NDArray[np.float64],
    workspace: NDArray[np.uint8],
) -> None: ...
