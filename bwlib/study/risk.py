"""The exact error of a kernel estimate of a known density, and the bandwidths that minimise it.

As everywhere in bwlib, a bandwidth is the kernel's standard deviation.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, InputError, as_floats, positive_number
from bwlib.kernel.kernels import GAUSSIAN, Kernel, checked_kernel
from bwlib.kernel.spectrum import power_spectrum
from bwlib.kernel.summary import Summary
from bwlib.sample import checked_sample
from bwlib.search import Criterion, find_minima, log_grid
from bwlib.selection import Selection
from bwlib.study.densities import KnownDensity

_BAND = 4  # one spectrum serves bandwidths up to this ratio


def mise(density: KnownDensity, n: float, h: ArrayLike, kernel: str | int = "gaussian") -> Floats:
    """MISE(h) = R(K)/(nh) + (1/2π) ∫ [(1 − W)² − W²/n](hλ) |φ(λ)|² dλ, Chiu's (2.4) without its ≈."""
    h = _bandwidths(h)
    return _mise(density, positive_number(n, "n"), checked_kernel(kernel), h.ravel()).reshape(h.shape)[()]


def ise(density: KnownDensity, x: ArrayLike, h: ArrayLike, kernel: str | int = "gaussian") -> Floats:
    """ISE(h) = ∫(f̂ − f)² = R(f̂) − (2/n) Σ (K_h∗f)(Xᵢ) + R(f). A missing h, as of a failed run, gives NaN."""
    h = _bandwidths(h)
    return _ise(density, Summary(checked_sample(x)), checked_kernel(kernel), h.ravel()).reshape(h.shape)[()]


def h_amise(density: KnownDensity, n: float, kernel: str | int = "gaussian") -> float:
    """h* = [R(K)/(n·R(f″))]^(1/5), Scott and Terrell's (2.5). It is 0 where f″ is too rough."""
    return (checked_kernel(kernel).roughness / (positive_number(n, "n") * density.roughness(2))) ** 0.2


def h_mise(density: KnownDensity, n: float, kernel: str | int = "gaussian") -> Selection:
    """The best fixed bandwidth for samples of size n: the lowest minimum of `mise`.

    >>> from bwlib.study import known_density
    >>> round(h_mise(known_density("normal"), 100).value, 3)
    0.445
    """
    curve = partial(_mise, density, positive_number(n, "n"), checked_kernel(kernel))
    return _lowest(curve, density, n, "mise")


def h_ise(density: KnownDensity, x: ArrayLike, kernel: str | int = "gaussian") -> Selection:
    """The best bandwidth for this very sample: the lowest minimum of `ise`, whose value is details["ise"]."""
    summary = Summary(checked_sample(x))
    return _lowest(partial(_ise, density, summary, checked_kernel(kernel)), density, summary.n, "ise")


def _lowest(curve: Criterion, density: KnownDensity, n: float, method: str) -> Selection:
    """The search starts around the density's own scale, and widens until both ends are uphill."""
    upper = 2 * n**-0.2 / density.roughness()
    lower = upper / 32
    for _ in range(8):
        scan = find_minima(curve, log_grid(lower, upper, per_octave=4))
        ends = scan.scores[[0, -1]]
        if not len(scan.candidates) or ends.min() < scan.candidate_scores.min():
            lower, upper = (lower / 4, upper) if ends[0] < ends[1] else (lower, upper * 4)
        elif GAUSSIAN.roughness / (n * lower) < 2 * scan.candidate_scores.min():
            lower /= 4  # fine structure can hide a lower minimum, until the variance alone is too large
        else:
            return scan.select(scan.lowest, method, details={method: float(scan.candidate_scores.min())})
    raise scan.refusal(f"{method} has no interior minimum {scan.range_text}; is x drawn from this density?")


def _bandwidths(h: ArrayLike) -> Floats:
    h = as_floats(h, "h")
    if (h <= 0).any() or np.isinf(h).any():
        raise InputError("h has entries that are not positive and finite; pass bandwidths.")
    return h


def _mise(density: KnownDensity, n: float, kernel: Kernel, h: Floats) -> Floats:
    frequency, area = density._spectrum(2 * kernel.reach * np.nanmax(h, initial=0))
    w = kernel.transform(h[:, None] * frequency)
    return kernel.roughness / (n * h) + ((1 - w) ** 2 - w * w / n) @ area


def _ise(density: KnownDensity, summary: Summary, kernel: Kernel, h: Floats) -> Floats:
    errors = np.full(len(h), np.nan)
    todo = ~np.isnan(h)
    while todo.any():
        finest = h[todo].min()
        band = todo & (h <= _BAND * finest)
        # The ISE is a small difference of large terms, so both must see the same merged points.
        atoms = summary.atoms(finest / 64)
        frequency, power = power_spectrum(atoms, finest / 24, 2 * kernel.reach * h[band].max())
        area = power * frequency[1] / math.pi
        area[[0, -1]] /= 2
        felt = frequency * finest < kernel.highest_frequency
        own = kernel.transform(h[band, None] * frequency[felt]) ** 2 @ area[felt]
        shared = np.array(
            [density._smoothed(atoms.positions, kernel, each) @ atoms.masses for each in h[band]]
        )
        errors[band] = own - 2 * shared
        todo &= ~band
    return errors + density.roughness()
