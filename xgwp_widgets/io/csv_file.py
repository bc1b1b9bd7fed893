"""Tables as CSV, in which text stays text."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike


def csv_bytes(columns: Mapping[str, ArrayLike]) -> bytes:
    """Columns of any lengths."""
    cells = (
        [value if math.isfinite(value) else "" for value in np.ravel(column).tolist()]
        for column in columns.values()
    )
    return rows_bytes(itertools.chain([columns], itertools.zip_longest(*cells, fillvalue="")))


def rows_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """The byte-order mark makes Excel read Å as Å."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula. In much of Europe a semicolon starts a cell, too.

    Control characters are replaced: Python 3.10 cannot write a NUL, and spreadsheets stop reading at some others.
    """
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\N{REPLACEMENT CHARACTER}", text)
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@＝＋－＠])", r"\1'", text)
