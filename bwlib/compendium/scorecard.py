"""Published numbers beside recomputed ones, judged by the same rules in every notebook."""

import csv
import html
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bwlib.checks import Floats, InputError, as_column, one_of
from bwlib.resources import DATA

COLUMNS = ("paper", "item", "quantity", "published", "computed", "verdict", "note")
VERDICTS = ("reproduced", "consistent", "erratum", "differs", "unavailable")
PAPERS = ("scott-terrell", "chiu", "savchuk", "expansions", "wahba")
# Rows travel in the notebook's own output under this type, so scorecard.csv cannot disagree with it.
ROWS_MIME_TYPE = "application/vnd.bwlib.scorecard+json"

_LAST_DIGITS = 2
_RELATIVE = 0.002
_STANDARD_ERRORS = 3.5
_CENTRAL = 0.99


def published(paper: str) -> dict[tuple[str, str], str]:
    """What the paper prints, by item and quantity. It stays text, because the last digit matters."""
    with (DATA / "published" / f"{paper}.csv").open(encoding="utf-8", newline="") as file:
        return {(row["item"], row["quantity"]): row["published"] for row in csv.DictReader(file)}


class Scorecard:
    """One notebook's rows. Leave it as the last expression of a cell to show and record them.

    Each method names a row of `data/published/<paper>.csv` by its `item` and `quantity`. `note` goes
    into the row as it is. `erratum` is the evidence that the print contradicts the paper itself: it
    turns a disagreement into an erratum, and is ignored if the numbers agree.
    """

    def __init__(self, paper: str) -> None:
        self.paper = one_of(paper, PAPERS, "paper")
        self._published = published(paper)
        self._rows: dict[tuple[str, str], dict[str, str]] = {}

    @property
    def rows(self) -> list[dict[str, str]]:
        return list(self._rows.values())

    def value(self, item: str, quantity: str, computed: float, *, note: str = "", erratum: str = "") -> None:
        """A deterministic value: reproduced within two units of the last printed digit, or 0.2%."""
        text = self._text(item, quantity)
        target = float(Fraction(text))
        last_digit = 0 if "/" in text else 10.0 ** int(Decimal(text).as_tuple().exponent)
        agrees = abs(computed - target) <= max(_LAST_DIGITS * last_digit, _RELATIVE * abs(target)) * (
            1 + 1e-9
        )
        self._add(item, quantity, _shown(computed, text), "reproduced" if agrees else "", note, erratum)

    def mean(
        self,
        item: str,
        quantity: str,
        runs: ArrayLike,
        *,
        published_runs: float,
        note: str = "",
        erratum: str = "",
    ) -> None:
        """The mean of our runs: consistent within 3.5 combined Monte Carlo standard errors.

        `published_runs` is the paper's number of replications; `math.inf` if its value is theory.
        """
        ours = _checked_runs(runs)
        self._estimate(item, quantity, ours.mean(), ours, published_runs, note, erratum)

    def deviation(
        self,
        item: str,
        quantity: str,
        runs: ArrayLike,
        *,
        published_runs: float,
        note: str = "",
        erratum: str = "",
    ) -> None:
        """The standard deviation of our runs, judged as `mean` is, with the delta method's errors."""
        ours = _checked_runs(runs)
        sd = ours.std(ddof=1)
        self._estimate(
            item, quantity, sd, (ours - ours.mean()) ** 2 / (2 * sd), published_runs, note, erratum
        )

    def draw(self, item: str, quantity: str, runs: ArrayLike, *, note: str = "", erratum: str = "") -> None:
        """A single published draw: consistent inside the central 99% of our runs, whose median is shown."""
        text, ours = self._text(item, quantity), _checked_runs(runs)
        lower, median, upper = np.quantile(ours, [(1 - _CENTRAL) / 2, 0.5, (1 + _CENTRAL) / 2])
        verdict = "consistent" if lower <= float(Fraction(text)) <= upper else ""
        spread = f"Central 99% of {len(ours):,} runs: {lower:.3g} to {upper:.3g}."
        self._add(item, quantity, _shown(median, text), verdict, f"{spread} {note}", erratum)

    def count(
        self, item: str, quantity: str, computed: int, allowed: tuple[int, int], *, note: str = ""
    ) -> None:
        """A count of random cases: consistent if their Monte Carlo intervals allow it, from least to most."""
        verdict = "consistent" if allowed[0] <= int(self._text(item, quantity)) <= allowed[1] else ""
        spread = f"The intervals allow {allowed[0]} to {allowed[1]}."
        self._add(item, quantity, str(computed), verdict, spread if verdict else f"{spread} {note}", "")

    def claim(
        self, item: str, quantity: str, holds: bool, computed: str, *, note: str = "", erratum: str = ""
    ) -> None:
        """A statement in words: reproduced if it `holds`. `computed` says what was found."""
        self._add(item, quantity, computed, "reproduced" if holds else "", note, erratum)

    def unavailable(self, item: str, quantity: str, note: str) -> None:
        """A number whose data cannot be had."""
        self._add(item, quantity, "", "unavailable", note, "")

    def _estimate(
        self, item: str, quantity: str, value: float, terms: Floats, theirs: float, note: str, erratum: str
    ) -> None:
        text = self._text(item, quantity)
        error = terms.std(ddof=1) * math.sqrt(1 / len(terms) + 1 / theirs)
        verdict = "consistent" if abs(value - float(Fraction(text))) <= _STANDARD_ERRORS * error else ""
        spread = f"Standard error {error:.2g}, from {len(terms):,} runs."
        self._add(item, quantity, _shown(value, text), verdict, f"{spread} {note}", erratum)

    def _text(self, item: str, quantity: str) -> str:
        if (item, quantity) not in self._published:
            raise InputError(
                f"data/published/{self.paper}.csv has no row for {item!r}, {quantity!r}; "
                "check the spelling, or add what the paper prints."
            )
        return self._published[item, quantity]

    def _add(self, item: str, quantity: str, computed: str, verdict: str, note: str, erratum: str) -> None:
        if not verdict:
            verdict, note = ("erratum", f"{note.strip()} {erratum}") if erratum else ("differs", note)
        cells = (self.paper, item, quantity, self._text(item, quantity), computed, verdict, note.strip())
        self._rows[item, quantity] = dict(zip(COLUMNS, cells, strict=True))

    def __repr__(self) -> str:
        line = "{verdict:11} {item}, {quantity}: published {published}, computed {computed}"
        return "\n".join(line.format_map(row) for row in self.rows)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        def line(tag: str, cells: list[str]) -> str:
            return (
                "<tr>"
                + "".join(f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells)
                + "</tr>"
            )

        shown = list(COLUMNS[1:])
        lines = [line("th", shown), *(line("td", [row[column] for column in shown]) for row in self.rows)]
        return {"text/html": "\n".join(["<table>", *lines, "</table>"]), ROWS_MIME_TYPE: {"rows": self.rows}}


def _checked_runs(runs: ArrayLike) -> Floats:
    ours = as_column(runs, "runs")
    if len(ours) < 2 or not np.isfinite(ours).all():
        raise InputError(
            "Scoring needs two or more runs, all finite; count failed runs openly and pass the rest."
        )
    return ours


def _shown(computed: float, printed: str) -> str:
    """One digit more than the paper prints: enough to judge, too few to vary between machines."""
    digits = 3 if "/" in printed else len(Decimal(printed).as_tuple().digits) + 1
    return np.format_float_positional(float(computed), max(digits, 3), fractional=False, trim="-")
