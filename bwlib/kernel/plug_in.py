"""Sheather and Jones's plug-in selectors (Chiu 1996, Section 3).

The constants are R's roundings, so that users can cross-check. Bandwidths and functionals are in
units of the sample's scale, since seventh powers of the data's own unit could overflow.
"""

import numpy as np

from bwlib.checks import Bounds, Floats
from bwlib.kernel.kernels import GAUSSIAN
from bwlib.kernel.summary import Summary
from bwlib.search import find_roots, log_grid
from bwlib.selection import Selection

_WIDEN = 8


def derivative_roughness(summary: Summary, order: int, pilot: Floats) -> Floats:
    """An estimate of R(f⁽ᵒʳᵈᵉʳ⁾): (1/2π) ∫ λ^(2·order) W(gλ) |φ̃|² dλ · n/(n − 1), for each pilot g.

    That is ψ̂₄(g) for order 2 and −ψ̂₆(g) for order 3. With the diagonal in, it is always positive.
    """
    scale, n = summary.sample.scale, summary.n

    def weight(g: Floats, frequency: Floats) -> Floats:
        return (scale * frequency) ** (2 * order) * GAUSSIAN.transform(g * frequency)

    return scale * summary.pair_sum(weight, scale * pilot, diagonal=True) * n / (n - 1)


def _plugged_in(summary: Summary, pilot: Floats) -> Floats:
    """h = [R(K)/(n·ψ̂₄(pilot))]^(1/5), Scott and Terrell's (2.5)."""
    return (GAUSSIAN.roughness / (summary.n * derivative_roughness(summary, 2, pilot))) ** 0.2


def _third_derivative_roughness(summary: Summary) -> Floats:
    return derivative_roughness(summary, 3, np.array([1.23 * summary.n ** (-1 / 9)]))


def sj_direct(summary: Summary) -> Selection:
    """The plug-in bandwidth with the pilot γ = [2.394/(−n·ψ̂₆(b))]^(1/7), b = 1.23·scale·n^(−1/9)."""
    pilot = (2.394 / (summary.n * _third_derivative_roughness(summary))) ** (1 / 7)
    return Selection(value=summary.sample.scale * _plugged_in(summary, pilot)[0], method="sj-direct")


def sj(summary: Summary, *, bounds: Bounds | None = None) -> Selection:
    """The largest root of h = [R(K)/(n·ψ̂₄(γ))]^(1/5), where γ = 1.357·[ψ̂₄(a)/−ψ̂₆(b)]^(1/7)·h^(5/7).

    Here a = 1.24·scale·n^(−1/7). The scores are log(h/right-hand side), which is negative for small h
    and positive for large h, so a root always exists. Ties add roots below the largest.
    """
    scale = summary.sample.scale
    second = derivative_roughness(summary, 2, np.array([1.24 * summary.n ** (-1 / 7)]))
    pilot_factor = 1.357 * (second / _third_derivative_roughness(summary)) ** (1 / 7)

    def equation(h: Floats) -> Floats:
        return np.log(h / scale / _plugged_in(summary, pilot_factor * (h / scale) ** (5 / 7)))

    lower, upper = bounds or (scale * summary.n**-0.2 / 20, 3 * scale * summary.n**-0.2)
    scan = find_roots(equation, log_grid(lower, upper))
    while bounds is None and (scan.scores[-1] < 0 or not len(scan.candidates)):
        lower, upper = (lower, upper * _WIDEN) if scan.scores[-1] < 0 else (lower / _WIDEN, upper)
        scan = find_roots(equation, log_grid(lower, upper))
    if not len(scan.candidates):
        side = "above" if scan.scores[-1] < 0 else "below"
        raise scan.refusal(
            f"sj has no root {scan.range_text}: it lies {side}. Widen bounds= or leave it out."
        )
    return scan.select(scan.candidates[-1], "sj", notes=scan.rival_notes("roots", "the largest"))
