"""Curves as CSV, with units in the header."""

import csv
import io
import itertools
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike


def csv_bytes(columns: Mapping[str, ArrayLike]) -> bytes:
    """Columns of any lengths. The byte-order mark makes Excel read Å as Å."""
    text = io.StringIO()
    writer = csv.writer(text)
    # A spreadsheet would run a heading that starts like a formula.
    writer.writerow(
        f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in columns
    )
    cells = (
        [value if math.isfinite(value) else "" for value in np.ravel(column).tolist()]
        for column in columns.values()
    )
    writer.writerows(itertools.zip_longest(*cells, fillvalue=""))
    return text.getvalue().encode("utf-8-sig")
