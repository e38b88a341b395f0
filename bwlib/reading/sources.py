"""A path or a stream as a file on disk, of a known kind and within the limits."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from bwlib.checks import InputError

Source = str | os.PathLike[str] | IO[Any]

LARGEST_FILE = 2 << 30
LARGEST_ARRAY = 64 << 30  # mapped, not parsed
_BLOCK = 1 << 20
_KINDS = {b"\x93NUMPY": "array", b"PK\x03\x04": "workbook"}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"PAR1\x15": "a Parquet file; load it with pandas or Polars, or save it as CSV",
    b"%PDF-": "a PDF; copy the table into a CSV file",
    b"{\\rtf": "rich text; save it as plain text",
}


def name_of(source: Source) -> str:
    """For messages: printable, and on one line."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "the input")
    return printable("standard input" if name == "<stdin>" else str(name))


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


@contextmanager
def on_disk(source: Source) -> Iterator[tuple[Path, bool]]:
    """A path that can be read twice, and whether it outlasts the block. Pipes and streams are copied."""
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            path = Path(os.path.expanduser(source))  # noqa: PTH111  (Path's raises for Excel's "~$a.xlsx")
            if "\0" in str(path):
                raise InputError("a path cannot hold a NUL character.")
            if path.is_file():
                yield path, True
                return
            source = stack.enter_context(path.open("rb"))
        elif not hasattr(source, "read"):
            raise InputError(f"it is a {type(source).__name__}; pass a path or an open file.")
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bwlib-")), "input")
        with copy.open("wb") as file:
            while block := source.read(_BLOCK):
                file.write(block.encode("utf-8", "surrogateescape") if isinstance(block, str) else block)
                check_size(file.tell(), LARGEST_FILE, "it is")
        yield copy, False


def checked_kind(path: Path) -> str:
    """One of "text", "workbook" and "array", by the content: names often lie."""
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise InputError("it is empty; save or export it again.")
    for mark, description in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"it is {description}.")
    kind = next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), "text")
    check_size(path.stat().st_size, LARGEST_ARRAY if kind == "array" else LARGEST_FILE, "it is")
    return kind


def check_size(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise InputError(
            f"{subject} over the limit of {limit / 2**30:g} GiB; save the one column on its own, "
            "or as values with their counts."
        )
