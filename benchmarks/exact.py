"""The selectors' exact answers at any size, by a slow route that shares no code with bwlib.

Distances between all pairs are tallied on a grid 200 times finer than the kernel, which errs by about 1e-5.
"""

import numpy as np
from numpy.polynomial import hermite_e
from scipy import optimize, signal

R = 1 / (2 * np.sqrt(np.pi))


class Pairs:
    """The distances between different points, as kernels of about this width see them."""

    def __init__(self, ordered, width):
        self.n, step, lags = len(ordered), width / 200, 200 * 16
        cells = np.append(0, np.cumsum(np.minimum(np.diff(ordered) / step, lags + 2)))
        index, t = cells.astype(int), cells % 1
        binned = np.bincount(index, 1 - t, index[-1] + 2) + np.bincount(index + 1, t)
        self.tally = np.zeros(lags + 1)
        for start in range(0, len(binned), 1 << 20):
            block = binned[start : start + (1 << 20)]
            ahead = np.zeros(len(block) + lags)
            following = binned[start : start + len(ahead)]
            ahead[: len(following)] = following
            self.tally += signal.correlate(ahead, block, "valid", "fft")
        self.tally[:2] -= [np.sum(t * t + (1 - t) ** 2), np.sum(t * (1 - t))]  # each point with itself
        self.tally[1:] *= 2
        self.distances = step * np.arange(lags + 1)

    def total(self, sd, derivative=0, diagonal=False):
        """The sum over pairs of a normal density's derivative."""
        t = self.distances / sd
        g = hermite_e.hermeval(t, [0] * derivative + [1]) * np.exp(-t * t / 2) / np.sqrt(2 * np.pi)
        return (self.tally @ g + diagonal * self.n * g[0]) / sd ** (derivative + 1)


def _minimum(criterion, near):
    found = optimize.minimize_scalar(
        criterion, bounds=(0.9 * near, 1.1 * near), options={"xatol": 1e-9 * near}
    )
    return found.x


def ucv(x, near, *, as_in_r=False):
    """R divides the leave-one-out term by n², and not by n(n − 1)."""
    pairs, n = Pairs(np.sort(x), near), len(x)
    others = n if as_in_r else n - 1
    return _minimum(lambda h: R / h + pairs.total(2**0.5 * h) / n - 2 * pairs.total(h) / others, near)


def bcv(x, near):
    pairs, n = Pairs(np.sort(x), near), len(x)
    return _minimum(lambda h: R / h + h**4 / 4 * pairs.total(2**0.5 * h, 4) / n, near)


def _psi(ordered, g, derivative):
    n = len(ordered)
    return Pairs(ordered, g).total(g, derivative, diagonal=True) / (n * (n - 1))


def _scale(x):
    return min(x.std(ddof=1), np.subtract(*np.percentile(x, [75, 25])) / 1.349)


def sj(x, near):
    ordered, n, scale = np.sort(x), len(x), _scale(x)
    ratio = _psi(ordered, 1.24 * scale * n ** (-1 / 7), 4) / -_psi(ordered, 1.23 * scale * n ** (-1 / 9), 6)

    def pilot(h):
        return 1.357 * (ratio * h**5) ** (1 / 7)

    pairs = Pairs(ordered, pilot(near))
    return optimize.brentq(
        lambda h: h**5 * pairs.total(pilot(h), 4, True) / (n - 1) - R, near / 1.1, near * 1.1
    )


def dpik(x):
    """KernSmooth's direct plug-in: unrounded constants, and the divisor n²."""
    ordered, n, scale = np.sort(x), len(x), _scale(x)
    sixth = _psi(ordered, scale * (2 * 2**4.5 / (7 * n)) ** (1 / 9), 6) * (n - 1) / n
    fourth = _psi(ordered, (-3 * np.sqrt(2 / np.pi) / (sixth * n)) ** (1 / 7), 4) * (n - 1) / n
    return (R / (n * fourth)) ** 0.2


def density(x, h, points):
    return np.array([np.exp(-0.5 * ((point - x) / h) ** 2).mean() for point in points]) / (
        h * np.sqrt(2 * np.pi)
    )
