"""A text file as rows of cells: its encoding and its separator.

The rows come from the `csv` module, since pandas pads short rows and knows no line numbers.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

from bwlib.checks import InputError
from bwlib.reading.cells import Batch, is_blank, is_number
from bwlib.reading.layout import HEAD_ROWS
from bwlib.reading.request import NO_SEPARATOR, SPACE, Request, folded, quoted

LONGEST_LINE = 1 << 20  # characters
_BATCH_ROWS = 512
_SAMPLE_BYTES = 1 << 16
_SEPARATORS = ("\t", ";", "|", ",", SPACE)  # those that numbers and prose can hold come last
_FENCE = re.compile(r"```[a-z]*\s*")  # around a table that was copied from Markdown
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def _stray_byte(error: Any) -> tuple[str, int]:
    """Text pasted from Windows into UTF-8. In a number, whatever is no digit is refused later."""
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error("bwlib-stray-byte", _stray_byte)


def detected_encoding(start: bytes, request: Request) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50 or not start.strip(b"\0"):
        raise InputError("it is not text, xlsx or npy; save it as CSV.")
    as_utf8 = start.decode("utf-8", "replace")[:-1]
    faults = as_utf8.count("\ufffd")
    if 2 * faults <= len(re.findall(r"[^\x00-\x7f]", as_utf8)):
        return "utf-8"

    from charset_normalizer import from_bytes

    accented = b"\n".join(line for line in start.splitlines() if not line.isascii())
    guesses = [match.encoding for match in from_bytes(accented)]
    # Detectors go astray on a few accents among Latin letters, and those nearly always mean Windows-1252.
    guesses.insert(len(guesses) if re.search(rb"[\x80-\xff]{4}", start) else 0, "cp1252")
    name = folded(request.column or "")
    return next((guess for guess in guesses if name in folded(start.decode(guess, "replace"))), guesses[0])


class TextTable:
    def __init__(self, path: Path, request: Request) -> None:
        self._path, self._request = path, request
        with path.open("rb") as file:
            self._encoding = request.encoding or detected_encoding(file.read(_SAMPLE_BYTES), request)
        first_lines = list(islice((line for line in self._lines() if line.strip()), HEAD_ROWS))
        declared = re.fullmatch(r'"?sep=([^"])"?\n?', first_lines[0]) if first_lines else None  # Excel's
        self.separator = request.separator or (declared[1] if declared else _sniffed(first_lines, request))
        rows = (pair for batch in self.batches() for pair in zip(*batch, strict=True))
        self.head = list(islice((pair for pair in rows if not is_blank(pair[1])), HEAD_ROWS))

    def _lines(self) -> Iterator[str]:
        with self._path.open(encoding=self._encoding, errors="bwlib-stray-byte") as file:
            try:
                if file.read(1) != "\ufeff":
                    file.seek(0)
            except UnicodeError:
                raise InputError(
                    f"it is not {self._encoding}; set {self._request.option('encoding')}."
                ) from None
            for line in iter(partial(file.readline, LONGEST_LINE + 1), ""):
                if len(line) > LONGEST_LINE:
                    raise InputError(
                        f"a line is over the limit of {LONGEST_LINE:,} characters; put each value on its own."
                    )
                yield "\n" if line[0] == "`" and _FENCE.fullmatch(line) else line

    def batches(self) -> Generator[Batch, None, None]:
        reader = _reader(self._lines(), self.separator)
        while True:
            first = reader.line_num + 1
            rows: list[Any] = []
            try:
                rows.extend(islice(reader, _BATCH_ROWS))
            except csv.Error as error:
                raise InputError(
                    f"line {_starts(first, rows)[-1]} cannot be split into cells ({error}); "
                    'look there for a quotation mark (") that is not closed.'
                ) from None
            if not rows:
                return
            if reader.line_num + 1 == first + len(rows):
                yield range(first, first + len(rows)), rows
            else:
                starts = _starts(first, rows)[:-1]
                _check_quotes(starts, rows, self.separator)
                yield starts, rows


def _starts(first: int, rows: list[list[str]]) -> list[int]:
    """The line on which each row starts, and then the next one's. A quoted cell may span lines."""
    return list(accumulate(("".join(row).count("\n") + 1 for row in rows), initial=first))


def _check_quotes(starts: list[int], rows: list[list[str]], separator: str) -> None:
    """A stray quotation mark swallows the rows up to the next one."""
    for line, row in zip(starts, rows, strict=True):
        for cell in row:
            pieces = cell.replace("\n", separator).split(separator)
            if "\n" in cell and cell.count(separator) >= len(row) - 1 and any(map(is_number, pieces)):
                raise InputError(
                    f"line {line} opens a quotation mark that runs over further rows of data; "
                    "close or remove it."
                )


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == SPACE:
        lines = (line.replace("\t", SPACE).strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


@dataclass(frozen=True)
class _Split:
    """How well a separator makes a table of the first lines."""

    separator: str
    regular: float  # the share of the rows that have the usual width and hold a number
    rows: int  # how many those are
    headed: bool  # whether a row of words with that width stands above them
    has_words_above: bool
    is_ragged: bool


def _split(lines: list[str], separator: str) -> _Split | None:
    try:
        rows = [row for row in _reader(lines, separator) if not is_blank(row)]
    except csv.Error:
        return None
    rows = [row[1:] if row[0] == "#" and separator == SPACE else row for row in rows]
    numeric = [any(map(is_number, row)) for row in rows]
    widths = Counter(len(row) for row, holds in zip(rows, numeric, strict=True) if holds)
    if not widths:
        return None
    width = max(widths, key=lambda width: (widths[width], width))
    if width == 1 and separator != NO_SEPARATOR:
        return None
    first = next(k for k, row in enumerate(rows) if numeric[k] and len(row) == width)
    above = [row for row, holds in zip(rows[:first], numeric, strict=False) if not holds]
    headed = any(len(row) == width for row in above)
    with_digits = sum(
        holds or bool(re.search(r"\d", "".join(row)))
        for row, holds in zip(rows[first:], numeric[first:], strict=True)
    )
    return _Split(separator, widths[width] / with_digits, widths[width], headed, bool(above), len(widths) > 1)


def _sniffed(lines: list[str], request: Request) -> str:
    whole = _split(lines, NO_SEPARATOR)
    splits = [split for separator in _SEPARATORS if (split := _split(lines, separator))]
    splits = [split for split in splits if split.regular >= 0.5]
    if not splits:
        in_every_line = (mark for mark in _SEPARATORS[:-1] if all(mark in line for line in lines[-5:]))
        return NO_SEPARATOR if whole else next(in_every_line, NO_SEPARATOR)
    most = max(split.rows for split in splits)
    best = max(splits, key=lambda split: (split.headed and split.rows > 0.6 * most, split.rows > 0.9 * most))
    if whole and whole.regular >= 0.8 and best.separator in (",", SPACE):
        # Lines such as "1,5" are one number or two. One heading, or a line without the comma, says one.
        if request.decimal == best.separator or (
            not best.headed and (best.has_words_above or best.is_ragged)
        ):
            return NO_SEPARATOR
    elif best.separator == "," and not best.headed and any(split.separator == SPACE for split in splits):
        words = [word for line in lines[-5:] for word in line.split() if "," in word]
        if all(map(is_number, words)):
            if request.decimal == ",":
                return SPACE
            raise InputError(
                f"either commas or spaces could separate {quoted(lines[-1].strip())}; set "
                f"{request.option('separator', ',')} or {request.option('separator', 'space')}."
            )
    return best.separator
