"""What the eye takes from an estimate."""

from collections.abc import Callable

from numpy.typing import ArrayLike
from scipy import signal

from bwlib.checks import Floats, as_column


def modes(density: Callable[[Floats], Floats], grid: ArrayLike, least: float = 0.0) -> Floats:
    """The points of an increasing grid where the density has a peak of at least `least` times its highest."""
    grid = as_column(grid, "grid")
    heights = density(grid)
    return grid[signal.find_peaks(heights, height=least * heights.max())[0]]
