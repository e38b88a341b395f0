"""`bwlib notebooks`: a copy of the course to work in."""

from pathlib import Path

from bwlib import resources
from bwlib.checks import InputError


def copy_course(folder: Path) -> tuple[list[str], list[str]]:
    """Returns the names of the notebooks that were copied, and of those that were there already."""
    copied: list[str] = []
    kept: list[str] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sorted(resources.NOTEBOOKS.glob("*.ipynb")):
            (copied if _create(folder / source.name, source.read_bytes()) else kept).append(source.name)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot copy the notebooks to {folder} ({cause}); choose another folder.") from None
    return copied, kept


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, unless anything has that name."""
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # the next copy would take a torn notebook for the student's own, and keep it
        raise
    return True
