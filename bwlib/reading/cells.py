"""What a cell holds, and a column of cells as numbers under one decimal mark."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from bwlib.checks import Floats, InputError
from bwlib.reading.request import Request, quoted

Cell = str | float  # a workbook stores numbers as such
Row = list[Cell]
Batch = tuple[Sequence[int], list[Row]]  # rows, and the line on which each starts

_SPACES = "\u00a0\u202f\u2009"
_PLAIN = str.maketrans("−–－．，’" + _SPACES, "---.,'" + " " * len(_SPACES))


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = "|".join(rf"[1-9]\d{{0,2}}(?:[{by}]\d{{3}})+" for by in (other, " ", "'"))
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    fraction = r"\.\d*" if mark == "." else r",\d+"
    plain = rf"(?:\d+(?:{fraction})?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:(?:{thousands}|{lakhs})(?:{fraction})?|{plain})")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_NUMBERS = {mark: re.compile(rf"(?:(?:{one.pattern}|NA|)\n)*+") for mark, one in _NUMBER.items()}
_THOUSANDS = {".": ", '", ",": ". '"}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_SPOILED = re.compile(
    r"[<>≤≥~≈$€£¥(= -]*\d[\d.,' ]*[)%$€£*-]?\s?[^\W\d]{0,3}"  # with a sign or a unit
    r"|\D{1,8} -?\d+[.,]\d+"  # after a word
    r"|[+-]?(?i:inf(inity)?)|#[A-Z/0]+[!?]"  # a failed calculation
)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d{2,4}")


def tidy(cell: Cell) -> str:
    return str(cell).strip().translate(_PLAIN)


def _parsed(text: str, mark: str) -> float:
    return float(text.translate(_TO_PYTHON[mark]))


def marks_of(cell: Cell) -> list[str]:
    """The decimal marks under which a cell is a number."""
    text = tidy(cell)
    return [mark for mark, pattern in _NUMBER.items() if isinstance(cell, float) or pattern.fullmatch(text)]


def is_number(cell: Cell) -> bool:
    text = tidy(cell)
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def is_spoiled_number(cell: Cell) -> bool:
    """Such as "<5", "$12" or "3.1 kg": data at fault, and no heading."""
    text = tidy(cell)
    return len(text) < 40 and bool(_SPOILED.fullmatch(text)) and not _DATE.match(text)


def is_blank(row: Row) -> bool:
    return not any(str(cell).strip() for cell in row)


class NumberColumn:
    """Cells turned into numbers, batch by batch.

    "1,234" is a number under either decimal mark, so both readings are kept until some cell fits only one.
    """

    def __init__(self, name: str, request: Request) -> None:
        self._name, self._request = name, request
        self._readings: dict[str, list[Floats]] = {mark: [] for mark in request.decimal or ".,"}
        self._settled_by = request.option("decimal", request.decimal)
        self._codes = {  # -999.0 is the missing-value code -999 too
            mark: [_parsed(tidy(word), mark) for word in request.missing_words if mark in marks_of(word)]
            for mark in ".,"
        }
        self.doubt: tuple[int, str] | None = None  # the first cell that has two readings
        self.has_bare_integers = False

    def add(self, lines: Sequence[int], cells: list[Cell]) -> None:
        batch = self._quickly(lines, cells)
        if batch is None:
            read = [self._values(line, cell) for line, cell in zip(lines, cells, strict=True)]
            batch = {mark: np.array([values[mark] for values in read]) for mark in self._readings}
        for mark, numbers in batch.items():
            if codes := self._codes[mark]:
                numbers = np.where(np.isin(numbers, codes), np.nan, numbers)
            self._readings[mark].append(numbers)

    def _quickly(self, lines: Sequence[int], cells: list[Cell]) -> dict[str, Floats] | None:
        """None unless the batch is regular, and fits each mark that is still possible."""
        batch = {}
        for mark in self._readings:
            if (numbers := _batch_numbers(cells, mark)) is None:
                return None
            batch[mark] = numbers
        if len(batch) > 1:
            twofold = np.abs(batch["."]) != np.abs(batch[","])
            twofold &= ~np.isnan(batch["."])
            if twofold.any() and not self.doubt:
                self.doubt = lines[int(twofold.argmax())], tidy(cells[twofold.argmax()])
            self.has_bare_integers |= bool((np.abs(batch["."][~twofold]) > 0).any())
        return batch

    @property
    def is_ambiguous(self) -> bool:
        return self.doubt is not None and len(self._readings) > 1

    def numbers(self) -> Floats:
        """With a decimal point, unless the cells or the user said otherwise."""
        return np.concatenate([np.empty(0), *next(iter(self._readings.values()))])

    def ambiguity(self) -> str:
        assert self.doubt
        line, text = self.doubt
        option = self._request.option
        as_point, as_comma = (_parsed(text, mark) for mark in ".,")
        return (
            f"line {line} has {quoted(text)}, and no cell of column {self._name} shows which is meant; set "
            f"{option('decimal', '.')} for {as_point:g}, or {option('decimal', ',')} for {as_comma:g}."
        )

    def _values(self, line: int, cell: Cell) -> dict[str, float]:
        if isinstance(cell, float) and math.isfinite(cell):
            return dict.fromkeys(self._readings, cell)
        text = tidy(cell)
        if {text.casefold(), str(cell).strip().casefold()} & self._request.missing_words:
            return dict.fromkeys(self._readings, math.nan)
        values = {mark: _parsed(text, mark) for mark in self._readings if _NUMBER[mark].fullmatch(text)}
        if not values or any(map(math.isinf, values.values())):
            raise InputError(self._refusal(line, str(cell).strip()))
        if len(values) < len(self._readings):
            self._readings = {mark: self._readings[mark] for mark in values}
            self._settled_by = f"{quoted(text)} on line {line}"
        elif len(values) > 1 and values["."] != values[","]:
            self.doubt = self.doubt or (line, text)
        elif any(values.values()):
            self.has_bare_integers = True
        return values

    def _refusal(self, line: int, text: str) -> str:
        option = self._request.option
        place = f"line {line} has {quoted(text)} in column {self._name}"
        if is_number(text) and not set(marks_of(text)) & set(self._readings):
            return f"{place}, whose decimal mark disagrees with {self._settled_by}; use one mark throughout."
        if _DATE.match(text):
            return f"{place}, a date or time; convert it to a number, such as days since the first."
        as_missing = option("missing", text if len(text) <= 40 else None)
        as_header = f" If it is a heading, set {option('header', line)}." if line <= 20 else ""
        return (
            f"{place}, which is not a finite number; correct it, leave the line out with "
            f"{option('skip', line)}, or count it as missing with {as_missing}.{as_header}"
        )


def _batch_numbers(cells: list[Cell], mark: str) -> Floats | None:
    """The quick way, for a batch of text that holds only finite numbers and gaps."""
    with suppress(TypeError, ValueError):
        joined = "\n".join(cells)  # type: ignore[arg-type]
        if "_" in joined or joined.count("\n") >= len(cells):  # Python's float would take 1_000
            return None
        if "," in joined or any(separator in joined for separator in _THOUSANDS[mark]):
            if not _NUMBERS[mark].fullmatch(joined + "\n"):
                return None
            joined = joined.translate(_TO_PYTHON[mark])
        texts = joined.replace(",", ".").split("\n")
        gaps = texts.count("") + texts.count("NA")
        if gaps:
            texts = ["nan" if text in ("", "NA") else text for text in texts]
        numbers = np.fromiter(map(float, texts), np.float64, len(texts))
        if np.count_nonzero(np.isfinite(numbers)) == len(cells) - gaps:
            return numbers
    return None
