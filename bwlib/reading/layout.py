"""From a table's first rows: where its header and its data are, and which columns are wanted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import mode

from bwlib.checks import InputError
from bwlib.reading.cells import Cell, Row, is_number, is_spoiled_number, marks_of, tidy
from bwlib.reading.request import SPACE, Request, folded, listed, only_candidate, position_of, quoted
from bwlib.selection import Note

HEAD_ROWS = 300  # that are not blank
Head = list[tuple[int, Row]]
_UNIT = re.compile(r"\(.*[^\d.,].*\)|\[.*\]|")


@dataclass(frozen=True)
class Layout:
    """Where a table's numbers are.

    Attributes:
        names: One for each column; empty where the header has none.
        wanted: The index of the values' column, and then the counts'.
        first_line: Where the data start.
        separator: None in a workbook, whose cells cannot slip into another column.
        has_decimal_commas: Whether any cell in the first rows can only be read with one.
    """

    names: list[str]
    wanted: list[int]
    first_line: int
    separator: str | None
    has_decimal_commas: bool
    notes: list[Note]

    @property
    def width(self) -> int:
        return len(self.names)


def find_layout(head: Head, request: Request, separator: str | None) -> Layout:
    head = [(line, row) for line, row in head if line not in request.skipped]
    if not any(is_number(cell) or is_spoiled_number(cell) for _, row in head for cell in row) and (
        request.column is None or len(head) < 2
    ):
        raise InputError("it holds no rows with numbers; check that it is the right file, and complete.")
    top = _Top(head, request, separator)
    header = top.header()
    start = top.first_data_row(header)
    body = head[start:]
    if not body:
        raise InputError("there are no rows below the header; check that the file is complete.")
    names = [""] * top.width_with_gaps if header is None else top.names(header)
    names += [""] * (top.width - len(names))
    if separator is None:
        names += [""] * (max(len(row) for _, row in body) - len(names))
    counts = [] if request.counts is None else [position_of(request.counts, names, request, "counts")]
    if request.column is None:
        candidates = [k for k in range(len(names)) if k not in counts and _holds_data(k, names, body)]
        could_be_one = separator in (",", SPACE) and is_number(separator.join(map(str, body[0][1])))
        hint = f", or set {request.option('separator', 'none')} if each line is one number" * could_be_one
        column = only_candidate(candidates, names, request, hint)
    else:
        column = position_of(request.column, names, request, "column")
    if column in counts:
        raise InputError("the values and their counts are the same column; name two.")
    commas = any(marks_of(cell) == [","] for _, row in body[:20] for cell in row)
    notes = list(top.notes(header, body, column))
    first_line = head[start - 1][0] + 1 if start and header is not None else body[0][0]
    return Layout(names, [column, *counts], first_line, separator, commas, notes)


def _column(index: int, rows: Head) -> list[Cell]:
    return [row[index] for _, row in rows if index < len(row)]


def _holds_data(index: int, names: list[str], body: Head) -> bool:
    """Whether a column has any number, and is not the unnamed row numbers that pandas and R write."""
    cells = _column(index, body)
    if any(names) and not names[index] and all(map(is_number, cells)):
        texts = [_name(cell) for cell in cells]
        if any(texts == [str(k + start) for k in range(len(cells))] for start in (0, 1)):
            return False
    return any(map(is_number, cells)) or sum(map(is_spoiled_number, cells)) > len(cells) / 2


def _name(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell.strip()


def _length(row: Row) -> int:
    """Without the empty cells at its end."""
    return next((k for k in range(len(row), 0, -1) if str(row[k - 1]).strip()), 0)


class _Top:
    """The rows above the data: titles, details of the export, a header and perhaps units."""

    def __init__(self, head: Head, request: Request, separator: str | None) -> None:
        self.head, self.request, self.separator = head, request, separator
        data = [(line, row) for line, row in head if any(map(is_number, row))] or head
        self.width = mode(_length(row) for _, row in reversed(data))
        self.width_with_gaps = mode(len(row) for _, row in reversed(data))
        data = data[len(data) // 2 :]  # a short table can have as many lines above it as in it
        self.numeric = [
            k
            for k in range(max(len(row) for _, row in data))
            if sum(map(is_number, cells := _column(k, data))) > sum(map(self._is_word, cells))
        ]
        full = (k for k, (_, row) in enumerate(head) if self._is_data(row) and _length(row) >= self.width)
        self.start = next(full, len(head))

    def _is_word(self, cell: Cell) -> bool:
        missing = tidy(cell).casefold() in self.request.missing_words
        return not (missing or is_number(cell) or is_spoiled_number(cell))

    def _numeric_cells(self, row: Row) -> list[Cell]:
        return [row[k] for k in self.numeric if k < len(row)]

    def _is_data(self, row: Row) -> bool:
        first, cells = str(row[0]).strip(), self._numeric_cells(row)
        is_remark = first.endswith(":") or first.split(" ")[0] == "#"
        has_number = any(is_number(cell) or is_spoiled_number(cell) for cell in cells)
        return has_number and not is_remark and not any(map(self._is_word, cells))

    def names(self, index: int) -> list[str]:
        names = [_name(cell) for cell in self.head[index][1]]
        if names[0] == "#" and self.separator == SPACE and len(names) > self.width:  # numpy.savetxt's
            return names[1:]
        return [names[0].removeprefix("# "), *names[1:]]

    def _fits(self, index: int) -> bool:
        """Names that are too few, or split at their spaces, would label the wrong columns."""
        count = len(self.names(index))
        return count == self.width if self.separator == SPACE else count >= self.width or not self.separator

    def header(self) -> int | None:
        """Its index in the head."""
        request = self.request
        if request.header == 0:
            return None
        if request.header:
            index = next((k for k, (line, _) in enumerate(self.head) if line == request.header), None)
            if index is None or not self._fits(index):
                raise InputError(
                    f"line {request.header} does not hold {self.width} name(s), one for each column; "
                    f"set {request.option('header')} to the line that does, or to 0."
                )
            return index
        above = [k for k in range(min(self.start + 1, len(self.head))) if self._fits(k)]
        name = folded(request.column)
        if request.column is not None and not (name.isdecimal() and float(name) <= self.width):
            named = [k for k in above if name in map(folded, self.names(k))]
            if named:
                return max(named, key=lambda k: (k < self.start, self._filled(k), k))
        worded = [k for k in above if k < self.start and self._heads_numbers(k)]
        if not worded:
            return None
        block = worded[-1:]
        while block[0] - 1 in worded and self.head[block[0] - 1][0] + 1 == self.head[block[0]][0]:
            block.insert(0, block[0] - 1)
        # Of two full rows of words the second is data at fault, unless a title would split as they do.
        titles_fit = self.width == 1 or self.separator == SPACE
        named_rows = [k for k in block if not self._is_units(k)] or block
        return max(named_rows[::-1] if titles_fit else named_rows, key=self._filled)

    def _heads_numbers(self, index: int) -> bool:
        names: Row = list(self.names(index))
        return any(map(self._is_word, self._numeric_cells(names) if self.numeric else names))

    def _filled(self, index: int) -> int:
        return sum(bool(name) and not name.endswith(":") for name in self.names(index))

    def _is_units(self, index: int) -> bool:
        return all(_UNIT.fullmatch(name) for name in self.names(index))

    def first_data_row(self, header: int | None) -> int:
        if header is not None:
            return header + 1 + (header + 1 < self.start and self._is_units(header + 1))
        if self.request.header == 0:
            return 0
        return next((k for k in range(self.start) if self._could_be_data(self.head[k][1])), self.start)

    def _could_be_data(self, row: Row) -> bool:
        is_gap = len(row) >= self.width and not any(map(self._is_word, self._numeric_cells(row)))
        return self._is_data(row) or (is_gap and _length(row) >= self.width - 1 and row[0] != "#")

    def notes(self, header: int | None, body: Head, column: int) -> Iterator[Note]:
        option, first_line = self.request.option, body[0][0]
        left = [pair for k, pair in enumerate(self.head) if pair[0] < first_line and k != header]
        if left and self.request.header is None:
            shown = [f"{line} ({quoted(' '.join(map(_name, row)).strip())})" for line, row in left]
            beside = "" if header is None else f", with line {self.head[header][0]} as the header"
            yield Note(
                "title-lines",
                f"Line(s) {listed(shown)} were not read, as titles or units{beside}; "
                f"if that is wrong, set {option('header')}.",
            )
        if self.request.header is not None:
            return
        if header is not None and any(map(is_number, self.head[header][1])):
            yield Note(
                "doubtful-header",
                f"Line {self.head[header][0]} was read as the header, though it holds numbers; "
                f"if it is data, set {option('header', 0)}.",
            )
        elif header is None and _could_be_names(body, column):
            yield Note(
                "doubtful-header",
                f"Line {first_line} was read as data, though it looks unlike the rest; "
                f"if it names the columns, set {option('header', first_line)}.",
            )


def _could_be_names(body: Head, column: int) -> bool:
    """Years as headings, or the 0, 1, 2 of a pandas table without names, above numbers of another kind."""
    first, *rest = [_name(cell) for cell in _column(column, body)] or [""]
    is_year = re.compile(r"(19|20)\d\d").fullmatch
    if is_year(first):
        return not any(map(is_year, rest))
    counting = [name for name in map(_name, body[0][1]) if name]
    return counting == list(map(str, range(len(counting)))) and not any(map(str.isdecimal, rest))
