import numpy as np
import pytest

from bwlib.search import find_minima, find_roots, log_grid


def test_every_minimum_is_found_once():
    scan = find_minima(lambda h: np.cos(2 * np.pi * np.log(h)), log_grid(0.1, 10))
    assert np.log(scan.candidates) == pytest.approx([-1.5, -0.5, 0.5, 1.5], abs=1e-9)
    assert scan.candidate_scores == pytest.approx(-1)


@pytest.mark.parametrize(
    "criterion", [np.log, np.reciprocal, lambda h: (1 / h) * h, lambda h: -(np.log(h) ** 2)]
)
def test_slopes_plateaus_and_maxima_are_no_minima(criterion):
    assert len(find_minima(criterion, log_grid(0.1, 10)).candidates) == 0


def test_a_rough_criterion_is_judged_on_the_grid():
    scan = find_minima(lambda _: np.array([0.0, 3, 1, 1, 2, 0.5, 4]), np.arange(1.0, 8), smooth=False)
    assert (list(scan.candidates), scan.lowest) == ([3, 6], 6)
    assert [note.code for note in scan.end_notes("other")] == ["local-minimum"]


def test_a_root_on_a_grid_point_is_found_once():
    grid = log_grid(0.5, 2)
    assert find_roots(lambda h: h - grid[10], grid).candidates == pytest.approx([grid[10]])
