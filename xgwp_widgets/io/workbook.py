"""A workbook's sheets as text, row for row, so that they are read as any other table is."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..base import checks
from .table_lines import UNSTORED

SIGNATURE = b"PK\3\4"
_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"


class _Cell(NamedTuple):
    text: str
    is_formula: bool


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_SIGNATURE):
        raise ValueError("the file is an old .xls workbook, or one with a password. Save it as .xlsx or CSV")
    return data.startswith(SIGNATURE)


def sheets(data: bytes, limit: int) -> dict[str, str]:
    """By name, with tabs between the cells. ``limit`` is on the unpacked size, and on that of the text."""
    import openpyxl

    too_large = ValueError(
        f"a workbook must unpack to at most {limit / 1e6:g} MB, and this one is larger. Save the sheet as CSV"
    )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise too_large
            parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
        has_formulas, asks_to_calculate = (
            any(re.search(sign, part) for part in parts)
            for sign in (rb"[<:]f[ >/]", rb'fullCalcOnLoad="(1|true)"')
        )
        with warnings.catch_warnings():
            # Its warnings are on styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            stored, written = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            found, size = dict[str, list[list[_Cell]]](), 0
            for sheet, twin in zip(stored.worksheets, written.worksheets, strict=True):
                found[sheet.title] = []
                for row in _rows(sheet, twin if has_formulas else None):
                    found[sheet.title].append(row)
                    if (size := size + len(row) + sum(len(text) for text, _ in row)) > limit:
                        raise too_large
        # Some programs store 0 for every formula, and ask the spreadsheet to work them out when it opens the file.
        results = {text for rows in found.values() for row in rows for text, is_formula in row if is_formula}
        zero = UNSTORED if asks_to_calculate and results <= {"0", UNSTORED} else "0"
        return {title: "\n".join(_line(row, zero) for row in rows) for title, rows in found.items()}
    except Exception as error:  # the library raises whatever its parsers do
        if error is too_large:
            raise
        raise ValueError(
            f"the file is not text, nor an .xlsx workbook that can be opened ({checks.clipped(str(error))}). "
            "From a spreadsheet, save it as .xlsx or CSV"
        ) from None


def _rows(sheet: Any, twin: Any) -> Iterator[list[_Cell]]:
    """``sheet`` has the stored values, and its ``twin`` the formulas, if there are any."""
    for own in filter(None, (sheet, twin)):
        own.reset_dimensions()  # which a file may state wrongly
    formulas = twin.iter_rows() if twin else iter(())
    for row in sheet.iter_rows():
        sources = next(formulas, row)
        yield [_cell(cell, source.data_type == "f") for cell, source in zip(row, sources, strict=True)]


def _cell(cell: Any, is_formula: bool) -> _Cell:
    if cell.value is None:  # a formula whose result is an empty text has that type
        return _Cell(UNSTORED if is_formula and cell.data_type == "n" else "", is_formula)
    text = " ".join(str(cell.value).split())
    return _Cell('"' + text.replace('"', '""') + '"' if re.search('["#%!]', text) else text, is_formula)


def _line(row: list[_Cell], zero: str) -> str:
    """It ends in a tab, which shows that even a lone number is a cell."""
    return "".join((zero if is_formula and text == "0" else text) + "\t" for text, is_formula in row)
