"""What the notebooks share: one figure style, and the scorecard."""

from bwlib.compendium.figures import rug, show_figure, use_style
from bwlib.compendium.scorecard import Scorecard

__all__ = ["Scorecard", "rug", "show_figure", "use_style"]
