"""The papers' data sets. `data/README.md` has their sources and credits."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bwlib import downloads
from bwlib.checks import Floats, one_of
from bwlib.downloads import DataUnavailableError
from bwlib.resources import DATA

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["DataUnavailableError", "load", "names"]

_TOP_PLAYERS = 175
_MEN_WITHOUT_DISEASE = 51
# Bins 43, 120 and 140 have each lost a digit. These counts restore the study's total; see data/README.md.
_LRL_REPAIRS = {43: 457, 120: 52, 140: 42}


def _column(name: str) -> Floats:
    return np.loadtxt(DATA / f"{name}.csv", skiprows=1)


def _table(name: str) -> pd.DataFrame:
    import pandas as pd

    return pd.read_csv(DATA / f"{name}.csv")


def _pga() -> pd.DataFrame:
    import pandas as pd

    seasons = pd.read_csv(downloads.PUTTS.fetch(), usecols=["year", "putt_per_round"])
    top = seasons[seasons["year"].isin([1980, 2001])].groupby("year").head(_TOP_PLAYERS)
    return top.rename(columns={"putt_per_round": "putts"}).reset_index(drop=True)


def _whole_numbers(download: downloads.Download) -> Any:
    return np.array(download.fetch().read_text(encoding="ascii").split(), dtype=np.int64)


def _lrl() -> pd.DataFrame:
    import pandas as pd

    in_file = _whole_numbers(downloads.BUMP)
    repaired = [_LRL_REPAIRS.get(number, count) for number, count in enumerate(in_file, start=1)]
    return pd.DataFrame(
        {"mev": 285 + 10 * np.arange(len(in_file)), "count": repaired, "count_in_file": in_file}
    )


def _lipids() -> pd.DataFrame:
    import pandas as pd

    men = pd.DataFrame(
        _whole_numbers(downloads.BLOODFAT).reshape(-1, 2), columns=["cholesterol", "triglyceride"]
    )
    return men.assign(heart_disease=men.index >= _MEN_WITHOUT_DISEASE)


_LOADERS: dict[str, Callable[[], Any]] = {
    "chondrite": partial(_table, "chondrite"),
    "drought-code": partial(_column, "drought-code"),
    "lipids": _lipids,
    "lrl": _lrl,
    "old-faithful": partial(_column, "old-faithful"),
    "old-faithful-printed": partial(_column, "old-faithful-printed"),
    "pga": _pga,
    "stone": partial(_table, "stone"),
    "suicide": partial(_column, "suicide"),
}


def names() -> list[str]:
    """The names that `load` knows."""
    return list(_LOADERS)


def load(name: str) -> Any:
    """A data set: an array if it is one column, otherwise a pandas DataFrame.

    "pga", "lrl" and "lipids" are downloaded once, unless the folder `BWLIB_DATA` holds their files.

    Raises:
        DataUnavailableError: The download failed.

    >>> load("suicide").shape
    (86,)
    """
    return _LOADERS[one_of(name, _LOADERS, "data set")]()
