"""Theory for known densities, against which the notebooks measure the selectors."""

from bwlib.study.histogram_theory import HistogramTheory

__all__ = ["HistogramTheory"]
