"""The one summary behind every kernel selector: weighted integrals of |φ̃|² (Chiu 1996, Section 3)."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from bwlib.cells import Atoms, Cells
from bwlib.checks import Bounds, Floats
from bwlib.kernel.kernels import GAUSSIAN, Kernel
from bwlib.kernel.spectrum import power_spectrum
from bwlib.sample import Sample

Weight = Callable[[Floats, Floats], Floats]

_BAND = 8.0  # one spectrum serves bandwidths up to this ratio
_STEPS_PER_BANDWIDTH = 48  # at a band's top; so a narrow band, as in refinement, is fine throughout
_MERGES_PER_STEP = 8  # in a narrow band; a wide scan only brackets minima, and merges more coarsely
_WORTH_MERGING = 4096  # distinct values


class Summary:
    """A sample, ready to give sums over all its pairs at any bandwidth in about linear time."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.n = sample.n
        self._cells = Cells(sample)

    def default_bounds(self) -> Bounds:
        """From well below the data's finest detail to twice their spread, far outliers discounted."""
        sample = self.sample
        return self._cells.finest_detail / 8, 2 * min(sample.sd, 8 * sample.scale)

    def pair_sum(
        self,
        weight: Weight,
        h: Floats,
        *,
        diagonal: bool,
        widths: tuple[float | Floats, float | Floats] = (1.0, 1.0),
        kernel: Kernel = GAUSSIAN,
    ) -> Floats:
        """(1/2π) ∫ weight(h, λ) |φ̃(λ)|² dλ for each h, with |φ̃|² − 1/n if the `diagonal` is left out.

        By Parseval this is (1/n²) Σᵢⱼ g(Xᵢ − Xⱼ), where the weight is the Fourier transform of g.

        Args:
            weight: Maps a column of bandwidths and a row of frequencies to a matrix.
            h: Increasing bandwidths.
            widths: The narrowest and the widest `kernel` in g, as multiples of h.
        """
        narrowest, widest = h * widths[0], h * widths[1]
        sums = np.empty(len(h))
        for band in _bands(h):
            finest, span = narrowest[band].min(), h[band][-1] / h[band][0]
            step = finest * span / _STEPS_PER_BANDWIDTH
            atoms = self.atoms(step * span / _MERGES_PER_STEP)
            frequencies, power = power_spectrum(atoms, step, kernel.reach * widest[band].max())
            area = (power if diagonal else power - 1 / self.n) * (frequencies[1] / np.pi)
            area[[0, -1]] /= 2
            felt = frequencies * finest < kernel.highest_frequency
            sums[band] = weight(h[band, None], frequencies[felt]) @ area[felt]
        return sums

    def atoms(self, width: float) -> Atoms:
        """The sample as point masses, merged within at most `width` if it is large."""
        sample = self.sample
        if len(sample.values) < _WORTH_MERGING:
            return Atoms(sample.values, sample.weights / sample.total)
        return self._cells.atoms(width)


def _bands(h: Floats) -> list[slice]:
    """As few runs as will do, each spanning a ratio of at most `_BAND`."""
    logs = np.log(h) - math.log(h[0])
    count = max(math.ceil(logs[-1] / math.log(_BAND) - 1e-9), 1)
    cuts = [0, *np.searchsorted(logs, logs[-1] * np.arange(1, count) / count).tolist(), len(h)]
    return [slice(start, stop) for start, stop in itertools.pairwise(cuts) if start < stop]
