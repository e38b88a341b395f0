"""Unbiased and biased cross-validation (Scott and Terrell 1987)."""

import math
from collections.abc import Callable
from functools import partial

from bwlib.checks import Bounds, Floats, InputError
from bwlib.diagnostics import describe_ties, has_many_ties
from bwlib.kernel.kernels import GAUSSIAN, Compact, Kernel
from bwlib.kernel.summary import Summary, Weight
from bwlib.search import Scan, find_minima, log_grid
from bwlib.selection import NoSelectionError, Selection


def least_squares_weight(transform: Callable[[Floats], Floats], n: float) -> Weight:
    """W² − 2W·n/(n − 1), the transform of the bracket in (3.8), for a kernel whose transform is W."""

    def weight(h: Floats, frequency: Floats) -> Floats:
        w = transform(h * frequency)
        return w * w - 2 * n / (n - 1) * w

    return weight


def ucv_curve(summary: Summary, kernel: Kernel, h: Floats) -> Floats:
    """UCV(h) = R(K)/(nh) + Σ_{i≠j} [(K∗K)_h/n² − 2K_h/(n(n−1))](Xᵢ − Xⱼ), equation (3.8)."""
    weight = least_squares_weight(kernel.transform, summary.n)
    pairs = summary.pair_sum(weight, h, diagonal=False, widths=(1, _doubled(kernel)), kernel=kernel)
    return kernel.roughness / (summary.n * h) + pairs


def bcv_curve(summary: Summary, kernel: Kernel, h: Floats) -> Floats:
    """BCV(h) = R(K)/(nh) + Σ_{i≠j} (K″∗K″)_h(Xᵢ − Xⱼ)/(4n²), equation (3.17) with μ₂ = 1."""

    def weight(h: Floats, frequency: Floats) -> Floats:
        u = h * frequency
        return (u * u * kernel.transform(u)) ** 2 / 4

    pairs = summary.pair_sum(weight, h, diagonal=False, widths=(1, _doubled(kernel)), kernel=kernel)
    return kernel.roughness / (summary.n * h) + pairs


def ucv(summary: Summary, *, bounds: Bounds | None = None, kernel: Kernel = GAUSSIAN) -> Selection:
    """The lowest interior minimum of UCV."""
    _need_smooth(kernel, "ucv")
    scan = find_minima(partial(ucv_curve, summary, kernel), log_grid(*bounds or summary.default_bounds()))
    if not len(scan.candidates):
        raise no_minimum("ucv", scan, summary)
    notes = (*scan.rival_notes("minima", "the lowest"), *scan.end_notes("sj"))
    return scan.select(scan.lowest, "ucv", notes=notes)


def bcv(summary: Summary, *, bounds: Bounds | None = None, kernel: Kernel = GAUSSIAN) -> Selection:
    """The first interior minimum of BCV above the data's resolution.

    BCV tends to 0 as h grows, so its lowest point means nothing; and below the resolution it dips
    wherever the kernel's side lobes meet the spacing of rounded data.
    """
    _need_smooth(kernel, "bcv")
    scan = find_minima(partial(bcv_curve, summary, kernel), log_grid(*bounds or summary.default_bounds()))
    resolution = summary.sample.resolution
    resolved = scan.candidates[scan.candidates > resolution]
    if not len(resolved):
        raise scan.refusal(
            f"bcv has no interior minimum {scan.range_text} that lies above the data's resolution, "
            f"{resolution:.3g}. That is common in small, skewed or coarsely rounded samples; "
            'use method="sj", or widen bounds= if you set them.'
        )
    rule = "the first above the data's resolution"
    return scan.select(resolved[0], "bcv", notes=scan.rival_notes("minima", rule))


def no_minimum(method: str, scan: Scan, summary: Summary) -> NoSelectionError:
    """Why a least-squares criterion only rises or only falls."""
    falls_to_zero = scan.scores[0] < scan.scores[-1]
    if falls_to_zero and has_many_ties(summary.sample):
        cause = (
            f"the data have {describe_ties(summary.sample)}, and it keeps falling as the bandwidth shrinks"
        )
    else:
        cause = f"it is still falling at the {'lower' if falls_to_zero else 'upper'} end"
    return scan.refusal(
        f'{method} has no interior minimum {scan.range_text}: {cause}. Use method="auto", '
        "or search elsewhere with bounds=."
    )


def _doubled(kernel: Kernel) -> float:
    """How much further K∗K reaches than K."""
    return 2 if isinstance(kernel, Compact) else math.sqrt(2)


def _need_smooth(kernel: Kernel, method: str) -> None:
    if isinstance(kernel, Compact) and kernel.power < 3:
        raise InputError(
            f"{method} needs a kernel with a continuous second derivative, which the {kernel.name} kernel "
            'lacks. Select with kernel="triweight" and pass the result to kde: '
            "a bandwidth is a standard deviation, so it suits any kernel."
        )
