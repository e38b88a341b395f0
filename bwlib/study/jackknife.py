"""Monte Carlo errors for statistics that are not means."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, InputError, as_column


def pseudo_values(statistic: Callable[..., float], *columns: ArrayLike) -> Floats:
    """One number for each run, whose mean is the statistic and whose standard error is the jackknife's.

    So a correlation or a ratio of deviations can be judged as a mean is.

    >>> pseudo_values(np.mean, [1, 2, 6])
    array([1., 2., 6.])
    """
    arrays = [as_column(column, "column") for column in columns]
    if len({len(array) for array in arrays}) != 1 or len(arrays[0]) < 3:
        raise InputError("The jackknife needs columns of one length, three or more; give one entry a run.")
    runs = len(arrays[0])
    without = np.array([statistic(*(np.delete(array, run) for array in arrays)) for run in range(runs)])
    return statistic(*arrays) + (runs - 1) * (without.mean() - without)
