"""A density estimate that may dip below zero."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, as_floats
from bwlib.density import Density
from bwlib.sample import chunks
from bwlib.selection import Note


class SignedDensity(Density):
    """Unlike other densities it is not clipped: that would hide a dip, and the area would exceed 1."""

    def pdf(self, points: ArrayLike) -> Floats:
        """The estimate at points of any shape. It is negative where the series is."""
        return _unclipped(self._pdf, points, at_infinity=0.0)

    def cdf(self, points: ArrayLike) -> Floats:
        """The integral of the estimate up to each point."""
        return _unclipped(self._cdf, points, at_infinity=1.0)


def _unclipped(function: Callable[[Floats], Floats], points: ArrayLike, at_infinity: float) -> Floats:
    points = as_floats(points, "points")
    flat = points.reshape(-1)
    result = np.where(np.isnan(flat), np.nan, np.where(flat > 0, at_infinity, 0.0))
    finite = np.flatnonzero(np.isfinite(flat))
    for part in chunks(len(finite)):
        result[finite[part]] = function(flat[finite[part]])
    return result.reshape(points.shape)[()]


def negative_note(where: str) -> Note:
    sentence = (
        f"The estimate dips below zero, {where}, so it is not a distribution and sample() draws from its "
        "positive part; pass nonnegative=True."
    )
    return Note("negative", sentence)
