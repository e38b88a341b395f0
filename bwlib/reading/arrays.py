"""NumPy's npy files: a vector, a matrix of columns, or records. Pickled objects are never loaded."""

from pathlib import Path

import numpy as np

from bwlib.checks import InputError, as_floats
from bwlib.reading.body import Reading
from bwlib.reading.request import Request, only_candidate, position_of, quoted
from bwlib.sample import chunks
from bwlib.selection import Note


def read_array(path: Path, request: Request, *, mapped: bool) -> Reading:
    for_text = [
        name for name in ("decimal", "separator", "encoding", "header") if getattr(request, name) is not None
    ]
    for_text += ["skip"] * bool(request.skipped) + ["missing"] * (
        request.missing_words != Request().missing_words
    )
    if for_text:
        raise InputError(f"it is an npy file, which takes no {request.option(for_text[0])}; leave that out.")
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # a damaged header can raise many types
        raise InputError(
            f"it is damaged or holds Python objects ({quoted(error)}); save plain numbers with numpy.save."
        ) from None
    if array.ndim not in ((1,) if array.dtype.names else (1, 2)) or not array.size:
        raise InputError(f"its array has shape {array.shape}; save a vector, or a matrix of columns.")
    array = array if mapped else np.array(array)
    names = list(array.dtype.names or [""] * (1 if array.ndim == 1 else array.shape[1]))

    def column(index: int) -> np.ndarray:
        return array[names[index]] if array.dtype.names else array if array.ndim == 1 else array[:, index]

    counts = None if request.counts is None else position_of(request.counts, names, request, "counts")
    if request.column is None:
        numeric = [k for k in range(len(names)) if k != counts and column(k).dtype.kind not in "SUV"]
        index = only_candidate(numeric, names, request)
    else:
        index = position_of(request.column, names, request, "column")
    values = column(index)
    if values.dtype.kind not in "biuf":
        values = as_floats(values[:], "x")  # for its account of text, dates or complex numbers
    absent = sum(int(np.isnan(values[part]).sum()) for part in chunks(len(values)))
    notes = (Note("missing-cells", f"{absent:,} value(s) are missing (NaN)."),) if absent else ()
    return Reading(
        names[index] or f"column {index + 1}", values, None if counts is None else column(counts), notes
    )
