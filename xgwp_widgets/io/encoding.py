"""The text of a file, whichever way it was encoded."""

import codecs


def decode(data: bytes) -> str:
    """By the byte-order mark, or as UTF-8, or else as Windows-1252. Digits are the same in every code page."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF32_BE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
    }
    encoding = next((name for mark, name in marks.items() if data.startswith(mark)), None)
    if encoding is None and len(head := data[:400]) > 3:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(
                f"the file starts as {encoding.upper()} text, but is damaged or cut short: save it again"
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise ValueError("the file is not text. From a spreadsheet, save it as CSV")
    return text.rstrip("\0")
