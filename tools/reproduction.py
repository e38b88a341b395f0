"""Write docs/reproduction.md from figures/scorecard.csv and data/contents/. `make` runs it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from bwlib.compendium.scorecard import VERDICTS
from bwlib.resources import DATA, ROOT

Row = dict[str, str]

PAGE = ROOT / "docs" / "reproduction.md"
PAPERS = {
    "scott-terrell": "Scott and Terrell (1987)",
    "savchuk": "Savchuk, Hart and Sheather (2008)",
    "chiu": "Chiu (1996)",
    "expansions": "The expansions thesis",
    "wahba": "Wahba (1976)",
}
_INTRODUCTION = """# What was reproduced

`make` writes this page from [the scorecard](../figures/scorecard.csv), which has every row.
[One set of rules](rebuilding.md#the-scorecard) gives all the verdicts. The printed values are model
transcriptions from text copies of the papers, so check an erratum against the print before you cite it."""
_DISAGREEMENTS = {
    "erratum": ("Errata", "The print contradicts the paper's own formulas or numbers.", "evidence"),
    "differs": ("Differences", "We could not match these, nor show the paper to be wrong.", "what was tried"),
    "unavailable": ("Unavailable", "The data behind these cannot be had.", "why"),
}


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def scorecard() -> list[Row]:
    return read_rows(ROOT / "figures" / "scorecard.csv")


def contents(paper: str) -> list[Row]:
    return read_rows(DATA / "contents" / f"{paper}.csv")


def plain(text: str) -> str:
    """Text that Markdown will show as it is."""
    return re.sub(r"([\\`*_|$<\[])", r"\\\1", text)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def rows_table(rows: Iterable[Row], columns: Sequence[str], header: Sequence[str] = ()) -> str:
    return table(header or columns, ([plain(row[column]) for column in columns] for row in rows))


def _totals(by_paper: dict[str, list[Row]], rows: list[Row]) -> str:
    groups = {PAPERS[paper]: own for paper, own in by_paper.items()}
    counts = {name: Counter(row["verdict"] for row in own) for name, own in (groups | {"all": rows}).items()}
    return table(
        ["paper", "rows", *VERDICTS],
        (
            [name, f"{count.total():,}", *(f"{count[v]:,}" for v in VERDICTS)]
            for name, count in counts.items()
        ),
    )


def _entry(entry: Row, rows: list[Row]) -> list[str]:
    item = f"[{entry['item']}](../figures/{entry['figure']}.png)" if entry["figure"] else entry["item"]
    notebook = f"[{entry['notebook'][:2]}](../notebooks/{entry['notebook']}.ipynb)"
    count = Counter(row["verdict"] for row in rows if row["item"] == entry["item"])
    scored = ", ".join(f"{count[verdict]} {verdict}" for verdict in VERDICTS if count[verdict])
    return [item, plain(f"{entry['title']}. {entry['note']}".strip()), notebook, scored]


def page() -> str:
    rows = scorecard()
    by_paper = {paper: [row for row in rows if row["paper"] == paper] for paper in PAPERS}
    parts = [_INTRODUCTION, "## Totals", _totals(by_paper, rows), "## Figures and tables"]
    for paper, own in by_paper.items():
        entries = (_entry(entry, own) for entry in contents(paper))
        parts += [f"### {PAPERS[paper]}", table(["item", "what it shows", "notebook", "its rows"], entries)]
    columns = ["item", "quantity", "published", "computed", "note"]
    for verdict, (heading, meaning, note) in _DISAGREEMENTS.items():
        parts += [f"## {heading}", meaning]
        for paper, own in by_paper.items():
            if found := [row for row in own if row["verdict"] == verdict]:
                parts += [f"### {PAPERS[paper]}", rows_table(found, columns, [*columns[:-1], note])]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
