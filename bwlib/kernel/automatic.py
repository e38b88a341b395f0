"""The default selector. It is this project's own rule, made of the papers' ideas, and not a published one.

The best that any linear smoother can do is to keep the share b(λ) = |φ|²/(|φ|² + 1/n) of each frequency.
`auto` estimates b from |φ̃|² in two ways, and takes the larger at each frequency. One averages over the
envelopes |φ|² = exp(−(λ/a)^p) of the stable laws, by how well each fits: it is steady, and guesses what is
hidden in the noise. The other is the expansions thesis's decreasing multipliers: they assume no shape, and
catch side lobes. The bandwidth is the one whose estimate lies nearest to the estimate that b gives.

The three constants below were tuned on random normal mixtures, the Cauchy, the lognormal and two χ²
densities, and not on Marron and Wand's.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bwlib.checks import Floats
from bwlib.kernel.characteristic import Characteristic
from bwlib.kernel.heaps import Untied, untied
from bwlib.kernel.kernels import GAUSSIAN
from bwlib.kernel.rules import oversmoothed
from bwlib.kernel.summary import Summary
from bwlib.sample import Sample
from bwlib.search import find_minima, log_grid
from bwlib.selection import Note, Selection

_PRIOR_POWER = 2  # an envelope's prior weight is p²: smooth densities are the more likely
_TEMPERING = 3  # the log-likelihood is divided by this, since no envelope is quite true
_NOISE_MARGIN = 1.75  # a multiplier is positive where |φ̃|² averages this many times the noise

_SHAPES = np.arange(1, 9) / 4  # p: 2 is the normal's, 1 the Cauchy's
_PER_OCTAVE = 12  # frequency bands
_OCTAVES_BEYOND = 5  # past the last frequency that was computed, where there is only noise
_FINE = 20


def auto(summary: Summary) -> Selection:
    """The minimiser of (1/π) ∫₀^∞ (W(hλ) − b(λ))² |φ̃(λ)|² dλ; see the module's docstring for b.

    It is at most the oversmoothed bandwidth, unless heaps need more, and at least half the data's spacing,
    such as the step of rounding. So it answers for any two or more distinct values.
    """
    parts = untied(summary.sample)
    levelled = summary if parts.levelled is summary.sample else Summary(parts.levelled)
    spacing = parts.grain or _close_gap(parts.levelled.values)
    seen = levelled.characteristic_below(min(math.pi / spacing, parts.highest_frequency), parts.noise)
    scale, top = parts.levelled.scale, seen.frequencies[-1]
    known = max(math.ceil(_PER_OCTAVE * math.log2(4 * scale * top)), _PER_OCTAVE)
    edges = top * 2 ** (np.arange(-known, _OCTAVES_BEYOND * _PER_OCTAVE + 1) / _PER_OCTAVE)
    centres, widths, power = np.sqrt(edges[:-1] * edges[1:]), np.diff(edges), seen.band_means(edges)
    # Any density has ∫f² ≥ 1/(4·IQR), which stands in where a tiny sample shows nothing.
    roughness = max(seen.roughness, 0.185 / scale)
    shares = _envelope_shares(
        power[:known] / seen.noise, widths[:known] / roughness, seen.noise, len(centres)
    )
    shares[:known] = np.maximum(
        shares[:known], _decreasing_shares(power[:known] / seen.noise, widths[:known])
    )

    cap = oversmoothed(levelled).value
    if parts.heaped is not parts.levelled:  # the estimate will have the heaps, and b says to smooth them away
        power = _with_heaps(parts.heaped, math.pi / spacing if parts.grain else top).band_means(edges)
        cap = 2 * parts.levelled.sd

    def distance(h: Floats) -> Floats:
        return (GAUSSIAN.transform(h[:, None] * centres) - shares) ** 2 @ (power * widths / np.pi)

    scan = find_minima(distance, log_grid(min(0.05 / top, cap / 8), min(2 * cap, 16 * scale), per_octave=4))
    nearest = scan.lowest if len(scan.candidates) else float(scan.grid[scan.scores.argmin()])
    value = max(min(nearest, cap), spacing / 2)
    halfway = float(centres[(shares < 0.5).argmax()])
    return scan.select(
        value, "auto", notes=tuple(_notes(parts, nearest, cap, value)), details={"cutoff": halfway}
    )


def _close_gap(values: Floats) -> float:
    """The fifth smallest gap, or the median of fewer: a few close pairs are chance, and no detail."""
    gaps = np.diff(values)
    rank = min(len(gaps) // 2, 4)
    return max(float(np.partition(gaps, rank)[rank]), 1e-300)


def _envelope_shares(power: Floats, lengths: Floats, noise: float, bands: int) -> Floats:
    """The posterior mean of b over the envelopes that sink into the noise in one of the known bands.

    `power` is in units of the noise. It is roughly exponential with mean 1 + n|φ|² (Whittle's likelihood),
    and gives one independent value for each 2π∫f² of frequency; `lengths` are in units of ∫f².
    """
    known = len(power)
    # The bands are even in log λ, so every envelope of one shape is the same curve, shifted.
    ratios = 2 ** (np.arange(1 - known, bands) / _PER_OCTAVE)
    signal = noise ** (ratios ** _SHAPES[:, None] - 1)
    kept, spread, precision = (
        sliding_window_view(curve, bands, axis=1)
        for curve in (signal / (1 + signal), np.log1p(signal), 1 / (1 + signal))
    )
    misfit = np.einsum("pak,k->pa", spread[..., :known], lengths)
    misfit += np.einsum("pak,k->pa", precision[..., :known], lengths * power)
    log_odds = _PRIOR_POWER * np.log(_SHAPES[:, None]) - misfit / (2 * np.pi * _TEMPERING)
    odds = np.exp(log_odds - log_odds.max())
    return np.einsum("pa,pak->k", odds / odds.sum(), kept)


def _decreasing_shares(power: Floats, widths: Floats) -> Floats:
    """The decreasing b that is nearest to 1 − margin/power, weighted by the power, as in the thesis's OED."""
    from scipy.optimize import isotonic_regression

    power = np.maximum(power, 1e-6)
    return isotonic_regression(1 - _NOISE_MARGIN / power, weights=power * widths, increasing=False).x


def _with_heaps(heaped: Sample, highest: float) -> Characteristic:
    return Summary(heaped).characteristic_below(highest, (1 + heaped.tie_rate) / heaped.n)


def _notes(parts: Untied, nearest: float, cap: float, value: float) -> Iterator[Note]:
    if len(parts.heaps):
        listed = ", ".join(f"{heap:.6g}" for heap in parts.heaps[:3]) + (
            ", …" if len(parts.heaps) > 3 else ""
        )
        yield Note(
            "heaps-levelled",
            f"auto took {len(parts.heaps):,} heavily repeated value(s) ({listed}) for artefacts, and judged "
            "the density's detail without their excess; the estimate still includes them.",
        )
    if value > min(nearest, cap):
        spacing = "the rounding step" if parts.grain else "the gap between close values"
        yield Note("raised-to-step", f"The bandwidth was raised to half {spacing}.")
    elif value < nearest:
        yield Note(
            "capped", "auto saw no detail beyond one smooth hump, and took the oversmoothed bandwidth."
        )
    elif value * _FINE < parts.levelled.scale * parts.levelled.n**-0.2:
        yield Note(
            "fine-detail",
            f"auto saw detail over {_FINE} times finer than the data's spread suggests: distant clusters, "
            "a sharp peak, or values that are nearly tied; plot the estimate to see which.",
        )
