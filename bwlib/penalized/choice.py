"""Choosing λ: one global search in log λ, which may end at 0 or ∞."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from bwlib.checks import Floats
from bwlib.penalized.form import DiagonalForm
from bwlib.penalized.inputs import PENALTY
from bwlib.search import Criterion, Scan, find_minima, find_roots, log_grid
from bwlib.selection import NoSelectionError, Note, Selection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FLAT = 1e-9
_ENDS = {
    0.0: Note(
        "no-smoothing", "The best λ is 0, so the fit is not smoothed at all; expect this without noise."
    ),
    math.inf: Note("full-smoothing", "The best λ is ∞, so the fit keeps only what is not penalised."),
}


class PenaltySelection(Selection):
    """A chosen λ, whose curve spans too many powers of ten for a bandwidth's axes."""

    def plot(self, ax: Axes | None = None) -> Axes:
        from bwlib import plots

        ax = plots.axes(ax)
        (curve,) = ax.plot(self.grid, self.scores)
        mark = np.clip(self.value, self.grid[0], self.grid[-1]) if len(self.grid) else self.value
        if 0 < mark < math.inf:
            ax.axvline(mark, color=curve.get_color(), linestyle=":", label=f"{self.method}: {self.value:.3g}")
            ax.legend()
        positive = len(self.scores) and self.scores.min() > 0
        ax.set(xscale="log", yscale="log" if positive else "linear", xlabel=PENALTY, ylabel=self.method)
        return ax


def choose(form: DiagonalForm, method: str, criterion: Criterion | None = None) -> Selection:
    """λ by "gcv", "mle", "risk", "hkb" or "ridgm", or by the lowest point of another `criterion`."""
    if not len(form.d) or not (form.rest or form.z.any()):  # every λ gives the same fit
        return _selection(math.inf, method)
    if method == "hkb":
        return _hoerl_kennard_baldwin(form)
    if method == "ridgm":
        return _dempster(form)
    scan = find_minima(criterion or getattr(form, method), _grid(form))
    if np.ptp(scan.scores) <= _FLAT * np.abs(scan.scores).max():
        remedy = 'use method="gcv"' if method == "press" else "add observations"
        raise scan.refusal(
            f"{method} is flat in λ for these data, so it cannot choose; {remedy}, or set lam=."
        )
    values = np.array([math.inf, 0.0, *scan.candidates])
    value = values[np.argmin([scan.scores[-1], scan.scores[0], *scan.candidate_scores])]
    rivals = scan.rival_notes("minima", "the lowest") if 0 < value < math.inf else ()
    return _selection(value, method, scan, *rivals, *_interpolation_notes(form, scan, value))


def _grid(form: DiagonalForm) -> Floats:
    """From where the fit is least squares to where it is unpenalised terms alone, within 1e-6 of each."""
    signal = form.z @ form.z
    # With little noise the best nλ is near d²·noise/signal, far below the smallest d².
    below = max(0.01 * form.rest / form.spare / signal, 1e-14) if form.rest and form.spare and signal else 1
    return log_grid(min(below, 1e-6) * form.d[-1] ** 2 / form.n, 1e6 * form.d[0] ** 2 / form.n, per_octave=2)


def _selection(value: float, method: str, scan: Scan | None = None, *notes: Note) -> Selection:
    return PenaltySelection(
        value=value,
        method=method,
        parameter=PENALTY,
        grid=scan.grid if scan else np.empty(0),
        scores=scan.scores if scan else np.empty(0),
        candidates=tuple(scan.candidates.tolist()) if scan else (),
        notes=(_ENDS[value], *notes) if value in _ENDS else notes,
    )


def _interpolation_notes(form: DiagonalForm, scan: Scan, value: float) -> tuple[Note, ...]:
    """Near interpolation a criterion rests on a few residuals, and can be lowest there by chance."""
    left = form.residual_df(value)
    if left > (form.n - form.free) / 4:
        return ()
    smoother = form.residual_df(scan.candidates) > (form.n - form.free) / 2
    if not smoother.any():
        return ()
    rival = scan.candidates[smoother][scan.candidate_scores[smoother].argmin()]
    sentence = (
        f"This fit leaves only {left:.1f} of {form.n} degrees of freedom to the noise, and may have won by "
        f"chance; the criterion has a smoother minimum, so compare with lam={rival:.4g}."
    )
    return (Note("near-interpolation", sentence),)


def _hoerl_kennard_baldwin(form: DiagonalForm) -> Selection:
    """nλ = p·σ̂²/‖β̂₀‖², with the rank for p. The paper misprints p in the denominator."""
    variance, size = form.least_squares_variance(), math.hypot(*(form.z / form.d))
    return _selection(len(form.d) * variance / size / size / form.n if size else math.inf, "hkb")


def _dempster(form: DiagonalForm) -> Selection:
    """RIDGM: the λ at which the mean of z²·nλ/(d² + nλ), which rises with λ, reaches σ̂²."""
    variance = form.least_squares_variance()
    if not variance:
        return _selection(0.0, "ridgm")
    scan = find_roots(lambda lam: form.removed(lam) @ form.z**2 / len(form.d) - variance, _grid(form))
    if len(scan.candidates):
        return _selection(scan.candidates[0], "ridgm", scan)
    if scan.scores[0] <= 0 < scan.scores[-1]:
        raise NoSelectionError('Rounding error hides the root of ridgm; use method="gcv".')
    return _selection(0.0 if scan.scores[0] > 0 else math.inf, "ridgm", scan)
