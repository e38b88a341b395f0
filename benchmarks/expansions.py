"""`expansion`'s time as a multiple of taking every cosine directly, and its memory beyond the input."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import bwlib

CASES = (  # points, terms, options
    (10**5, 50, {}),
    (10**6, 50, {}),
    (10**6, 200, {}),
    (10**6, 50, {"guess": None}),
    (10**6, 50, {"criterion": "l1", "nonnegative": True}),
    (10**6, 50, {"policy": "oee", "criterion": "kl"}),
    (10**6, 50, {"criterion": "kl"}),
)
ROUNDS = 3
MEGABYTES = 200


def direct_means(x: np.ndarray, terms: int) -> list[float]:
    """The peer: the coefficients alone, as one would write them in NumPy."""
    angles = np.pi * stats.norm.cdf(x)
    return [np.cos(r * angles).mean() for r in range(1, terms + 1)]


def best_seconds(task: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS):
        started = time.process_time()
        task()
        times.append(time.process_time() - started)
    return min(times)


def peak_megabytes(task: Callable[[], object]) -> float:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    print(f"CPU time, best of {ROUNDS}; logistic data and a normal guess\n")
    header = ["n", "terms", "options", "ns per point and term", "time / direct cosines", "MB", "target"]
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    peers: dict[tuple[int, int], float] = {}
    for n, terms, options in CASES:
        x = np.random.default_rng(0).logistic(0, 0.55, n)
        if (n, terms) not in peers:
            peers[n, terms] = best_seconds(partial(direct_means, x, terms))
        task = partial(bwlib.expansion, x, **{"guess": stats.norm(), "terms": terms, **options})
        seconds, megabytes = best_seconds(task), peak_megabytes(task)
        row = [
            f"{n:,}",
            str(terms),
            ", ".join(f"{name}={value!r}" for name, value in options.items()),
            f"{1e9 * seconds / (n * terms):.1f}",
            f"{seconds / peers[n, terms]:.2f}",
            f"{megabytes:.0f}",
            f"{MEGABYTES} MB: {'met' if megabytes < MEGABYTES else 'missed'}",
        ]
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
