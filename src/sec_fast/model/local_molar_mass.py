"""The average molar mass of the chains in the detector cell, which broadening makes a mixture."""

from dataclasses import dataclass

from sec_fast.model.checks import Array


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocalMolarMass:
    """The uncorrected calibrations of Vega and Meira (2001, Eq. 4), in g/mol.

    `elution` holds the points at which both signals clear their noise. `measured` is their plain
    ratio: Mw(V) for light scattering, Mv(V) for a viscometer and Mn(V) for an osmometer. `mw` and
    `mn` follow from the fit, so they are smooth and any detector gives both. With no correction
    there is no fit: each slice counts as uniform, and both are the ratio less its noise.
    """

    elution: Array
    measured: Array
    mw: Array
    mn: Array

    def __repr__(self) -> str:
        if not self.elution.size:
            return "LocalMolarMass(no points above the noise)"
        return (
            f"LocalMolarMass({self.elution.size} points from {self.elution[0]:.5g} to "
            f"{self.elution[-1]:.5g}, mw from {self.mw[0]:.4g} to {self.mw[-1]:.4g})"
        )
