"""An xlsx workbook as rows of cells, streamed by openpyxl."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from bwlib.checks import InputError
from bwlib.reading import sources
from bwlib.reading.cells import Batch, Cell, Row, is_blank, is_number
from bwlib.reading.layout import HEAD_ROWS, Layout, find_layout
from bwlib.reading.request import Request, folded, listed, quoted

LARGEST_UNPACKED = 1 << 30
_MOST_ROWS = 1 << 20  # Excel's own limit
_BATCH_ROWS = 512


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many types for damaged files
        raise InputError(
            f"it is damaged, or a zip file other than xlsx ({quoted(error)}); save it again as xlsx or CSV."
        ) from None


@contextmanager
def opened_workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    with path.open("rb") as file:
        with _damage_named():
            # zipfile never unpacks more than a part's stated size, so this sum can be trusted.
            unpacked = sum(part.file_size for part in zipfile.ZipFile(file).infolist())
            sources.check_size(unpacked, LARGEST_UNPACKED, "unpacked, it is")
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(workbook):
            yield workbook


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)


class Sheet:
    def __init__(self, worksheet: Any) -> None:
        worksheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        self._worksheet = worksheet
        self.title: str = worksheet.title

    def batches(self, width: int | None = None) -> Iterator[Batch]:
        values = self._worksheet.iter_rows(min_row=1, min_col=1, max_col=width, values_only=True)
        first = 1
        while True:
            with _damage_named():
                rows = [list(map(_cell, row)) for row in islice(values, _BATCH_ROWS)]
            if not rows:
                return
            if first > _MOST_ROWS:
                raise InputError(f"a sheet is over Excel's limit of {_MOST_ROWS:,} rows; save it as CSV.")
            yield range(first, first + len(rows)), rows
            first += len(rows)

    def layout(self, request: Request) -> Layout:
        rows: Iterator[tuple[int, Row]] = (
            pair for batch in self.batches() for pair in zip(*batch, strict=True)
        )
        return find_layout(
            list(islice((pair for pair in rows if not is_blank(pair[1])), HEAD_ROWS)), request, None
        )

    def has_numbers(self) -> bool:
        """Whether it is more than a page of notes with a stray number."""
        _, rows = next(self.batches(), ((), []))
        return sum(any(map(is_number, row)) for row in rows) > 1


def chosen_sheet(workbook: Any, request: Request) -> tuple[Sheet, Layout]:
    """The sheet that was named, or else the only one that has numbers and the wanted column."""
    sheets = [Sheet(worksheet) for worksheet in workbook.worksheets]
    if request.sheet is not None:
        found = [sheet for sheet in sheets if folded(sheet.title) == folded(request.sheet)]
    else:
        found = [sheet for sheet in sheets if len(sheets) == 1 or sheet.has_numbers()] or sheets[:1]
        if len(found) > 1 and request.column is not None:
            found = [sheet for sheet in found if _has_column(sheet, request)] or found
    if len(found) != 1:
        problem = "several sheets hold numbers" if found else f"there is no sheet {quoted(request.sheet)}"
        titles = listed([quoted(sheet.title) for sheet in found or sheets])
        raise InputError(f"{problem}; set {request.option('sheet')} to one of {titles}.")
    return found[0], found[0].layout(request)


def _has_column(sheet: Sheet, request: Request) -> bool:
    try:
        sheet.layout(request)
    except InputError:
        return False
    return True
