"""The default selector, which answers for any two or more distinct values."""

from dataclasses import replace

from bwlib.checks import Bounds
from bwlib.diagnostics import has_many_ties
from bwlib.kernel.plug_in import sj
from bwlib.kernel.summary import Summary
from bwlib.selection import Note, Selection, annotated


def auto(summary: Summary, *, bounds: Bounds | None = None) -> Selection:
    """Sheather and Jones's bandwidth, but at least half the step of rounded data.

    Below half a step the estimate shows one bump for each rounded value.
    """
    selection = replace(sj(summary, bounds=bounds), method="auto")
    step = summary.sample.step if has_many_ties(summary.sample) else None
    if step is None or selection.value >= step / 2:
        return selection
    sentence = f"The bandwidth was raised from {selection.value:.3g} to half the rounding step."
    return annotated(replace(selection, value=step / 2), Note("raised-to-step", sentence))
