"""The figures by which a column's broadening is usually quoted."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.model.emg import emg, emg_mode


@dataclass(frozen=True)
class ShapeFigures:
    """Figures of the broadening function alone, the standard's own width taken out.

    `skew` and `excess` are Eqs. 11 and 15 of Schnöll-Bitai, Vega and Mader (2007); that excess is
    a sixth of the usual excess kurtosis. `plates` is elution² / variance, and `asymmetry` the
    back half-width over the front one at a tenth of the height.
    """

    variance: float
    skew: float
    excess: float
    tau_over_sigma: float
    plates: float
    asymmetry: float


def shape_figures(elution: float, sigma: float, tau: float) -> ShapeFigures:
    variance = sigma**2 + tau**2
    top, reach = float(emg_mode(sigma, tau)), math.sqrt(variance) * np.linspace(0, 4, 400)
    front, back = (
        np.interp(math.log(10), np.log(side[0] / np.maximum(side, 1e-300)), reach)
        for side in emg(top + np.array([-reach, reach]), sigma, tau)
    )
    return ShapeFigures(
        variance,
        2 * tau**3 / variance**1.5,
        tau**4 / variance**2,
        tau / sigma,
        elution**2 / variance,
        float(back / front),
    )
