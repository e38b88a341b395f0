"""Each selector's time as a multiple of one `np.sort` of the same data. Run with `make bench`."""

import platform
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import bwlib

METHODS = ("auto", "sj", "sj-direct", "ucv", "bcv", "icv")
CASES = (("normal", 10**7, 3), ("Cauchy", 10**6, 30))  # the last number is the target, in sorts
ROUNDS = 5


def best_seconds(tasks: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The tasks take turns, so that a busy spell on the machine slows them alike."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(ROUNDS):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def main() -> None:
    rng = np.random.default_rng(0)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, best of {ROUNDS}\n")
    header = ["data", "one sort", *METHODS, "target"]
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for kind, n, target in CASES:
        x = rng.standard_normal(n) if kind == "normal" else rng.standard_cauchy(n)
        selectors = {method: partial(bwlib.bandwidth, x, method) for method in METHODS}
        seconds = best_seconds({"sort": partial(np.sort, x), **selectors})
        ratios = [seconds[method] / seconds["sort"] for method in METHODS]
        verdict = f"{target}: {'met' if max(ratios) <= target else 'missed'}"
        row = [
            f"{kind}, n = {n:,}",
            f"{1000 * seconds['sort']:.0f} ms",
            *(f"{r:.1f}" for r in ratios),
            verdict,
        ]
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
