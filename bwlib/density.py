"""What every density estimate offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, as_floats, whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Density(ABC):
    """A density on the line. A subclass supplies the four private methods, for flat finite arrays."""

    def pdf(self, points: ArrayLike) -> Floats:
        """The density at points of any shape."""
        return _elementwise(self._pdf, points, at_infinity=0.0)

    def cdf(self, points: ArrayLike) -> Floats:
        """The probability at or below each point."""
        return _elementwise(self._cdf, points, at_infinity=1.0)

    def __call__(self, points: ArrayLike) -> Floats:
        return self.pdf(points)

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Floats:
        """Independent draws. `rng` is a NumPy generator or a seed."""
        return self._draw(whole_number(size, "size", 0), np.random.default_rng(rng))

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the density, leaving far outliers out of view. `style` goes to matplotlib's `plot`."""
        from bwlib import plots

        return plots.line(ax, *self._outline(), "density", **style)

    @abstractmethod
    def _pdf(self, points: Floats) -> Floats: ...

    @abstractmethod
    def _cdf(self, points: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def _outline(self) -> tuple[Floats, Floats]:
        """The corners of the line that draws the density."""


def _elementwise(function: Callable[[Floats], Floats], points: ArrayLike, at_infinity: float) -> Floats:
    points = as_floats(points, "points")
    result = np.where(np.isnan(points), np.nan, np.where(points > 0, at_infinity, 0.0))
    within = np.abs(points) < 1e153  # beyond any data, and beyond safe arithmetic
    if within.any():
        result[within] = np.clip(function(points[within]), 0, at_infinity or None)
    return result[()]
