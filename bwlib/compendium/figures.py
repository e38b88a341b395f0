"""The one figure style, and figures saved so that a second run changes no byte."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike


def use_style() -> None:
    """Switch matplotlib to the compendium's style, whatever the user's own settings."""
    plt.style.use(["default", Path(__file__).with_name("style.mplstyle")])


def rug(ax: Axes, x: ArrayLike) -> None:
    """Mark each observation along the foot of the axes."""
    x = np.asarray(x)
    foot = ax.get_xaxis_transform()
    ax.vlines(x, 0, 0.03, transform=foot, color="0.3", linewidth=0.5, alpha=0.5)


def show_figure(figure: Figure, name: str, output_dir: str | Path = "") -> None:
    """Show a figure. Given a folder, also save it there as `name`.png and `name`.pdf.

    Args:
        name: The paper and the figure, such as "savchuk/figure-8".
    """
    if output_dir:
        stem = Path(output_dir) / name
        stem.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(f"{stem}.png", metadata={"Software": None})
        figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    plt.show()
