"""A workbook's sheets as text, row for row, so that they are read as any other table is."""

import io
import warnings
import zipfile

from ..base import checks

SIGNATURE = b"PK\3\4"
_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_SIGNATURE):
        raise ValueError("the file is an old .xls workbook, or one with a password. Save it as .xlsx or CSV")
    return data.startswith(SIGNATURE)


def sheets(data: bytes, limit: int) -> dict[str, str]:
    """By name, with tabs between the cells. ``limit`` is on the unpacked size, and on that of the text."""
    import openpyxl

    too_large = ValueError(f"a workbook must unpack to at most {limit / 1e6:g} MB, and this one is larger")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise too_large
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", module="openpyxl"
            )  # on styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            found, size = {}, 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # which a file may state wrongly
                lines = []
                for row in sheet.iter_rows(values_only=True):
                    lines.append("\t".join(map(_cell, row)))
                    if (size := size + len(lines[-1]) + 1) > limit:
                        raise too_large
                found[sheet.title] = "\n".join(lines)
            return found
    except Exception as error:  # the library raises whatever its parsers do
        if error is too_large:
            raise
        raise ValueError(
            f"the file is not text, nor an .xlsx workbook that can be opened ({checks.clipped(str(error))}). "
            "From a spreadsheet, save it as .xlsx or CSV"
        ) from None


def _cell(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
