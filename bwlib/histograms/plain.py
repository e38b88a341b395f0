"""A histogram that any sample has, as the backdrop for a smoother estimate."""

from numpy.typing import ArrayLike

from bwlib.histograms.bins import Mesh
from bwlib.histograms.estimate import Histogram
from bwlib.histograms.widths import scott
from bwlib.sample import checked_sample


def plain_histogram(x: ArrayLike, counts: ArrayLike | None = None) -> Histogram:
    """Half of Scott's width, so that no peak is lost; unmoved by outliers; in whole steps of rounded data."""
    sample = checked_sample(x, counts)
    width = scott(sample) * sample.scale / sample.sd / 2
    if sample.step:
        width = max(round(width / sample.step), 1) * sample.step
    return Histogram(Mesh(sample, None, None), width, None)
