"""Notes on whatever in a sample could mislead a selector."""

from collections.abc import Iterator

from bwlib.sample import Sample
from bwlib.selection import Note

_FEW = 20
# Unbiased cross-validation runs to −∞ once an observation has about 0.55 twins on average.
_MANY_TIES = 0.5


def has_many_ties(sample: Sample) -> bool:
    return sample.tie_rate > _MANY_TIES


def describe_ties(sample: Sample) -> str:
    cause = f", rounded to steps of {sample.step:.3g}" if sample.step else ""
    return f"many ties ({len(sample.values):,} distinct values{cause})"


def omission_notes(sample: Sample) -> Iterator[Note]:
    if sample.omitted:
        yield Note("omitted", f"{sample.omitted:,} missing value(s) were left out, as nan_policy asked.")


def sample_notes(sample: Sample) -> Iterator[Note]:
    yield from omission_notes(sample)
    if sample.n < _FEW:
        yield Note(
            "few-points",
            f"The sample size is only {sample.n:.3g}, too few points to choose well; try several values.",
        )
    if has_many_ties(sample):
        yield Note(
            "rounded" if sample.step else "ties",
            f"The data have {describe_ties(sample)}; distrust detail that only follows the ties.",
        )
    if not sample.iqr:
        yield Note(
            "spike",
            f"The middle half of the data all equal {sample.quantile(0.5):.6g}, so the standard deviation "
            "replaces the IQR as the scale; consider smoothing the other values on their own.",
        )
    if far := len(sample.values) - len(sample.inliers):
        centre = sample.quantile(0.5)
        farthest = max(sample.values[[0, -1]], key=lambda value: abs(value - centre))
        yield Note(
            "outliers",
            f"{far:,} value(s) are far outliers, the farthest being {farthest:.6g}; check them, and avoid "
            "rules that rest on the standard deviation.",
        )
