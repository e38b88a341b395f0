"""The scorecard's rules, each on both sides of its limit."""

import math

import pytest

from bwlib.compendium import Scorecard, scorecard

RUNS = [-1, 1] * 50  # mean 0, standard deviation 1.005, standard error 0.1005


@pytest.fixture
def row(monkeypatch):
    def judge(printed, rule, *arguments, **keywords):
        monkeypatch.setattr(scorecard, "published", lambda _: {("Table I", "q"): printed})
        card = Scorecard("chiu")
        getattr(card, rule)("Table I", "q", *arguments, **keywords)
        return card.rows[0]

    return judge


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        (".162", 0.164, 0.1641),
        ("0.50", 0.48, 0.479),
        ("-1000", -1002, -1002.1),
        ("1.5e3", 1700, 1701),
        ("1/12", 0.0834, 0.0836),
    ],
)
def test_value(row, printed, inside, outside):
    assert row(printed, "value", inside)["verdict"] == "reproduced"
    assert row(printed, "value", outside)["verdict"] == "differs"
    assert row(printed, "value", math.nan)["verdict"] == "differs"


@pytest.mark.parametrize(("theirs", "inside", "outside"), [(math.inf, "0.35", "0.36"), (100, "0.49", "0.50")])
def test_mean(row, theirs, inside, outside):
    assert row(inside, "mean", RUNS, published_runs=theirs)["verdict"] == "consistent"
    assert row(outside, "mean", RUNS, published_runs=theirs)["verdict"] == "differs"


def test_deviation(row):
    runs = [-2, 0, 0, 0, 0, 0, 0, 2] * 50  # variance 1 and kurtosis 4, so the error is √(3/400)/2 = 0.043
    assert row("1.14", "deviation", runs, published_runs=math.inf)["verdict"] == "consistent"
    assert row("1.16", "deviation", runs, published_runs=math.inf)["verdict"] == "differs"


def test_draw(row):
    verdicts = [row(printed, "draw", range(1001))["verdict"] for printed in ("4", "6", "994", "996")]
    assert verdicts == ["differs", "consistent", "consistent", "differs"]


def test_claims_errata_and_gaps(row):
    assert row("two", "claim", True, "2")["verdict"] == "reproduced"
    assert row("two", "claim", False, "3")["verdict"] == "differs"
    assert row("1.00", "value", 1, erratum="why")["verdict"] == "reproduced"
    assert list(row("1.00", "value", 2, erratum="why").values())[-2:] == ["erratum", "why"]
    assert row("1.00", "unavailable", "lost")["verdict"] == "unavailable"


def test_failed_runs_cannot_be_dropped_silently(row):
    with pytest.raises(ValueError, match="all finite"):
        row("1", "mean", [1, 2, math.nan], published_runs=10)


def test_only_published_rows_can_be_scored():
    with pytest.raises(ValueError, match="has no row"):
        Scorecard("savchuk").value("Table 99", "q", 1)


def test_text_stays_text():
    card = Scorecard("savchuk")
    card.value("Section 5.2", "sample size", 517, note="<b>")
    assert "&lt;b&gt;" in card._repr_mimebundle_()["text/html"]
