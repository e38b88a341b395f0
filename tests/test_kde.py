"""The kernel estimate against direct sums of SciPy's distributions."""

import numpy as np
import pytest
from samples import KINDS, Z
from scipy import stats

import bwlib

POWERS = {"uniform": 0, "epanechnikov": 1, "biweight": 2, "triweight": 3, 5: 5, 10: 10}
KERNELS = ["gaussian", *POWERS]


def reference_kernel(kernel, h):
    if kernel == "gaussian":
        return stats.norm(scale=h)
    shape = POWERS[kernel] + 1
    width = h / stats.beta(shape, shape).std()
    return stats.beta(shape, shape, loc=-width / 2, scale=width)


@pytest.mark.parametrize("h", [0.003, 0.31, 40])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("kernel", KERNELS)
def test_equals_the_direct_sum(kernel, kind, h):
    rng = np.random.default_rng(0)
    x, weights = KINDS[kind](150, 1), rng.uniform(0.1, 1, 150)
    points = np.concatenate([x + h * rng.normal(0, 2, 150), x[-5:], [-1e20, 1e20]])
    estimate, reference = bwlib.kde(x, h, kernel=kernel, weights=weights), reference_kernel(kernel, h)
    distances, weights = points[:, None] - x, weights / weights.sum()
    assert estimate.pdf(points) == pytest.approx(reference.pdf(distances) @ weights, abs=1e-9 / h)
    assert estimate.cdf(points) == pytest.approx(reference.cdf(distances) @ weights, abs=1e-9)


def test_many_data_and_many_points():
    x, points = KINDS["cauchy"](200_000, 0), KINDS["cauchy"](200_000, 1)
    expected = [stats.norm.pdf(point, x, 0.1).mean() for point in points[:20]]
    assert bwlib.kde(x, 0.1)(points)[:20] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("kernel", ["gaussian", "uniform", "triweight"])
def test_counts_equal_repeats(kernel):
    counts = np.arange(len(Z)) % 3
    counted, repeated = (
        bwlib.kde(Z, kernel=kernel, counts=counts),
        bwlib.kde(np.repeat(Z, counts), kernel=kernel),
    )
    assert np.array_equal(counted(Z), repeated(Z))


def test_the_bandwidth_may_be_a_name_a_selection_or_a_number():
    selection = bwlib.bandwidth(Z, "ucv")
    named, given, plain = bwlib.kde(Z, "ucv"), bwlib.kde(Z, selection), bwlib.kde(Z, selection.value)
    assert named.bandwidth == given.bandwidth == plain.bandwidth
    assert (named.selection.method, given.selection, plain.selection) == ("ucv", selection, None)
