"""The wanted columns of every row below the header. Each row is read, refused or reported."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from bwlib.checks import Floats, InputError
from bwlib.reading.cells import Batch, Cell, NumberColumn, Row, is_blank
from bwlib.reading.layout import Layout
from bwlib.reading.request import SPACE, Request, label, quoted
from bwlib.selection import Note

_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|mean|average|median)\W*",
    re.IGNORECASE,
)
_LAST_ROWS = 5  # where summaries are looked for


@dataclass(frozen=True)
class Reading:
    """A column, with NaN for its missing cells, and notes on how it was read."""

    name: str
    values: Floats
    counts: Floats | None = None
    notes: tuple[Note, ...] = ()

    def complete(self) -> tuple[Floats, Floats | None]:
        """The values that are not missing, and their counts."""
        present = ~np.isnan(self.values)
        if present.all():
            return self.values, self.counts
        return self.values[present], None if self.counts is None else self.counts[present]


def read_body(batches: Iterable[Batch], layout: Layout, request: Request) -> Reading:
    body = _Body(layout, request)
    for lines, rows in batches:
        body.add(lines, rows)
    return body.reading()


class _Body:
    def __init__(self, layout: Layout, request: Request) -> None:
        self.layout, self.request = layout, request
        self.labels = [label(layout.names, index) for index in layout.wanted]
        self.columns = [NumberColumn(name, request) for name in self.labels]
        self.lines: list[Sequence[int]] = []
        self.last_rows: deque[tuple[int, Row]] = deque(maxlen=_LAST_ROWS)
        self.blank_rows = self.blank_run = 0  # a run counts once data follow it
        self.short_rows = self.first_short = 0
        self.last_skipped = max(request.skipped, default=0)

    def add(self, lines: Sequence[int], rows: list[Row]) -> None:
        if not self._is_regular(lines, rows):
            kept = [
                (line, self._fitted(line, row))
                for line, row in zip(lines, rows, strict=True)
                if self._is_data(line, row)
            ]
            lines, rows = [line for line, _ in kept], [row for _, row in kept]
        else:
            self.blank_rows, self.blank_run = self.blank_rows + self.blank_run, 0
        for index, column in zip(self.layout.wanted, self.columns, strict=True):
            column.add(lines, list(map(itemgetter(index), rows)))
        self.lines.append(lines)
        self.last_rows.extend(zip(lines[-_LAST_ROWS:], rows[-_LAST_ROWS:], strict=True))

    def _is_regular(self, lines: Sequence[int], rows: list[Row]) -> bool:
        if lines[0] < self.layout.first_line or lines[0] <= self.last_skipped:
            return False
        if set(map(len, rows)) != {self.layout.width}:
            return False
        cells: list[Cell] = list(map(itemgetter(self.layout.wanted[0]), rows))
        return all(map(str.strip, map(str, cells)))

    def _is_data(self, line: int, row: Row) -> bool:
        if line < self.layout.first_line or line in self.request.skipped:
            return False
        if is_blank(row):
            self.blank_run += 1
            return False
        self.blank_rows, self.blank_run = self.blank_rows + self.blank_run, 0
        return True

    def _fitted(self, line: int, row: Row) -> Row:
        """A row at the table's width. One with other cells than the rest may have slipped sideways."""
        width, option = self.layout.width, self.request.option
        extra = len(row) - width
        if extra == 0 or (extra > 0 and is_blank(row[width:])):
            return row
        if extra < 0 and self.layout.separator != SPACE:
            # Some programs leave out the empty cells at a row's end.
            self.short_rows, self.first_short = self.short_rows + 1, self.first_short or line
            return row + [""] * -extra
        raise InputError(
            f"line {line} has {len(row)} cell(s) where the table has {width}; correct it (a cell that holds "
            f"the separator needs quotation marks), leave it out with {option('skip', line)}, "
            f"or set {option('separator')}."
        )

    def _line(self, index: int) -> int:
        for lines in self.lines:
            if index < len(lines):
                break
            index -= len(lines)
        return lines[index]

    def reading(self) -> Reading:
        notes = [*self.layout.notes, *(note for column in self.columns for note in self._mark_notes(column))]
        values, *counts = (column.numbers() for column in self.columns)
        kept, summary_notes = self._without_total(values)
        values, counts = values[:kept], [column[:kept] for column in counts]
        absent = np.isnan(values)
        if absent.all():
            raise InputError(
                f"column {self.labels[0]} holds no numbers; choose another. If it holds formulas, "
                "open and save the workbook so that they are computed."
            )
        if absent.any():
            first = self._line(int(absent.argmax()))
            sentence = (
                f"{absent.sum():,} cell(s) of column {self.labels[0]} are missing, the first on line {first}."
            )
            notes.append(Note("missing-cells", sentence))
        if self.blank_rows and sum(map(bool, self.layout.names)) <= 1:
            sentence = f"{self.blank_rows:,} blank row(s) were passed over; they may be missing values."
            notes.append(Note("blank-rows", sentence))
        if self.short_rows:
            sentence = (
                f"{self.short_rows:,} row(s), the first on line {self.first_short}, have too few cells, and "
                "were read as if their last ones were empty; check that no cell has slipped to the left."
            )
            notes.append(Note("short-rows", sentence))
        for column in counts:
            self._check_counts(column, absent)
        index = self.layout.wanted[0]
        name = self.layout.names[index] or f"column {index + 1}"
        return Reading(name, values, counts[0] if counts else None, (*notes, *summary_notes))

    def _mark_notes(self, column: NumberColumn) -> Iterator[Note]:
        """A point is a decimal point unless the file gives cause for doubt; a comma could be either."""
        if not column.is_ambiguous or not column.doubt:
            return
        european = self.layout.separator == ";"
        if (
            "," in column.doubt[1]
            or self.layout.has_decimal_commas
            or (european and column.has_bare_integers)
        ):
            raise InputError(column.ambiguity())
        if european or column.has_bare_integers:
            yield Note(
                "decimal-point",
                f"The point in {quoted(column.doubt[1])} was read as a decimal point; if it separates "
                f"thousands, set {self.request.option('decimal', ',')}.",
            )

    def _without_total(self, values: Floats) -> tuple[int, list[Note]]:
        """How many rows to keep. The last goes only if both its label and its value say it is a total."""
        if len(values) < 3:
            return len(values), []
        last = self.last_rows[-1][0]
        labelled = [
            line for line, row in self.last_rows if any(_SUMMARY.fullmatch(str(cell).strip()) for cell in row)
        ]
        with np.errstate(over="ignore", invalid="ignore"):
            is_sum = values[-1] != 0 and np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-6, atol=0)
        if is_sum and labelled == [last]:
            return len(values) - 1, [
                Note("total-row", f"Line {last} is the total of the rest, and was left out.")
            ]
        if labelled or (is_sum and np.count_nonzero(values) > _LAST_ROWS):
            line = labelled[0] if labelled else last
            sentence = (
                f"Line {line} looks like a total or a mean, but was read as data; "
                f"leave it out with {self.request.option('skip', line)}."
            )
            return len(values), [Note("doubtful-total", sentence)]
        return len(values), []

    def _check_counts(self, counts: Floats, absent: np.ndarray) -> None:
        wrong = ~((counts >= 0) & (counts == np.round(counts)) | absent)
        if wrong.any():
            index = int(wrong.argmax())
            found = "no count" if np.isnan(counts[index]) else f"the count {counts[index]:g}"
            raise InputError(
                f"line {self._line(index)} has {found} in column {self.labels[1]}; "
                "each must be a whole number, 0 or more."
            )
