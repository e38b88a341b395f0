"""The diagonal form (2.5), and every criterion that depends on nothing else."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, InputError, as_floats, one_of
from bwlib.selection import NoSelectionError, Selection


@dataclass(frozen=True, eq=False, repr=False)
class DiagonalForm:
    """A penalised fit after rotation: of each z, the fit keeps the share d²/(d² + nλ).

    The methods take one λ or an array of them, from 0 to ∞, and cost O(len(d)) for each.

    Attributes:
        d: The positive singular values, decreasing. The paper calls them λ_ν.
        z: The data along their directions.
        rest: The sum of squares that no λ can fit.
        n: The number of observations.
        free: How many directions are not penalised, such as a spline's straight line.
    """

    d: Floats
    z: Floats
    rest: float
    n: int
    free: int = 0

    def __repr__(self) -> str:
        return f"diagonal form of {self.n:,} observations: {self.free} free, {len(self.d):,} penalised"

    @property
    def spare(self) -> int:
        """The number of directions in `rest`."""
        return self.n - self.free - len(self.d)

    def kept(self, lam: ArrayLike) -> Floats:
        """The eigenvalues d²/(d² + nλ) of A(λ), along the last axis."""
        return 1 / (1 + self._odds(lam))

    def removed(self, lam: ArrayLike) -> Floats:
        """The eigenvalues nλ/(d² + nλ) of I − A(λ), along the last axis."""
        odds = self._odds(lam)
        return odds / (1 + odds)

    def df(self, lam: ArrayLike) -> Floats:
        """The effective degrees of freedom, Trace A(λ)."""
        return self.free + self.kept(lam).sum(axis=-1)

    def residual_df(self, lam: ArrayLike) -> Floats:
        """Trace(I − A(λ))."""
        return self.spare + self.removed(lam).sum(axis=-1)

    def rss(self, lam: ArrayLike) -> Floats:
        """The residual sum of squares, ‖(I − A(λ))y‖²."""
        return self.rest + self.removed(lam) ** 2 @ self.z**2

    def gcv(self, lam: ArrayLike) -> Floats:
        """n·V(λ) of (2.11) and (3.3). With the factor n, it estimates the squared error of a prediction."""
        removed = self.removed(lam)
        trace = self.spare + removed.sum(axis=-1)
        return self.n * (self.rest / trace**2 + (removed / trace[..., None]) ** 2 @ self.z**2)

    def mle(self, lam: ArrayLike) -> Floats:
        """M(λ)/n of (2.15) and (3.4), with the determinant and its root over the n − free directions."""
        removed = self.removed(lam)
        root = np.exp(np.log(removed).sum(axis=-1) / (self.n - self.free))
        return (self.rest + removed @ self.z**2) / root / self.n

    def risk(self, lam: ArrayLike, variance: float | None = None) -> Floats:
        """R(λ) of (2.13), which estimates ET(λ) − σ² without bias. `variance` is σ², if it is known."""
        variance = self.least_squares_variance() if variance is None else variance
        return (self.rss(lam) - 2 * variance * self.residual_df(lam)) / self.n

    def choose(self, method: str = "gcv") -> Selection:
        """λ by "gcv", "mle", "risk", "hkb" or "ridgm", without a new decomposition."""
        from bwlib.penalized.choice import choose

        return choose(self, one_of(method, ("gcv", "mle", "risk", "hkb", "ridgm"), "method"))

    def least_squares_variance(self) -> float:
        """The usual σ̂², from the residuals at λ = 0."""
        if not self.spare:
            raise NoSelectionError(
                "This method needs the noise variance from least squares, but least squares fits all "
                f'{self.n} observations exactly; use method="gcv" or "mle", which do not.'
            )
        return self.rest / self.spare

    def with_noise(self, sigma: float) -> DiagonalForm:
        """Take these data as the truth, and add noise: the result's criteria are EV(λ), EM(λ) and ER(λ)."""
        return replace(self, z=np.hypot(self.z, sigma), rest=self.rest + self.spare * sigma**2)

    def under_prior(self, a: float) -> DiagonalForm:
        """A truth whose every z² has its mean under the prior of Theorems 2 and 4, with variance a."""
        return replace(self, z=np.sqrt(a) * self.d, rest=0.0)

    def expected_error(self, lam: ArrayLike, sigma: float) -> Floats:
        """ET(λ), squared bias plus variance, if these data are the truth and the noise has this size."""
        return (self.rss(lam) + sigma**2 * (self.free + (self.kept(lam) ** 2).sum(axis=-1))) / self.n

    def _odds(self, lam: ArrayLike) -> Floats:
        lam = as_floats(lam, "lam")
        if not (lam >= 0).all():
            raise InputError("lam has negative or missing values; pass numbers from 0 to math.inf.")
        # Clipping to where every share is 0 or 1 within rounding gives each criterion its limit.
        lowest, highest = (self.d[-1] ** 2 * 1e-30, self.d[0] ** 2 * 1e30) if len(self.d) else (1, 1)
        return np.clip(lam, lowest / self.n, highest / self.n)[..., None] * (self.n / self.d**2)
