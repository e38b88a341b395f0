"""docs/reproduction.md is current, and accounts for every figure and table of every paper."""

from collections import Counter

import pytest
import reproduction

from bwlib.compendium.notebook import Notebook
from bwlib.compendium.scorecard import PAPERS
from bwlib.resources import NOTEBOOKS, ROOT

# The numbers of each paper's figures, and of its tables.
PRINTED = {
    "scott-terrell": (range(1, 10), ["I", "II", "III"]),
    "savchuk": (range(1, 11), range(1, 5)),
    "chiu": (range(1, 3), range(1, 4)),
    "expansions": ([f"5.{k}" for k in range(1, 28)], [f"5.{k}" for k in range(1, 19)]),
    "wahba": (["1", "2a", "2b", "2c", "2d"], ["1"]),
}


def test_the_page_is_current():
    assert reproduction.PAGE.read_text(encoding="utf-8") == reproduction.page(), "run tools/reproduction.py"


def test_the_readme_has_the_scorecards_totals():
    count = Counter(row["verdict"] for row in reproduction.scorecard())
    assert (
        f"Of {count.total():,} printed numbers and claims, {count['reproduced'] + count['consistent']:,} "
        f"agree with ours, {count['erratum']} are errata, {count['differs']} differ, "
        f"and {count['unavailable']} lack their data."
    ) in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_and_table_has_an_entry(paper):
    figures, tables = PRINTED[paper]
    entries = reproduction.contents(paper)
    expected = [*(f"Figure {number}" for number in figures), *(f"Table {number}" for number in tables)]
    assert sorted(entry["item"] for entry in entries) == sorted(expected)
    drawn = {path.stem: Notebook.read(path).figures for path in NOTEBOOKS.glob("*.ipynb")}
    for entry in entries:
        assert entry["notebook"] in drawn
        if entry["figure"] or entry["item"].startswith("Figure"):
            assert entry["figure"] in drawn[entry["notebook"]]


def test_notes_stay_text():
    assert reproduction.plain("|φ|² < 2*n_1") == r"\|φ\|² \< 2\*n\_1"
