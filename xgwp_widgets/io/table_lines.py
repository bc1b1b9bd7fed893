"""A text as lines of fields: comments, quotes, separators and decimal marks."""

import csv
import re
from typing import NamedTuple

#: What stands in a workbook's text for a formula whose value was not stored.
UNSTORED = "#FORMULA!"
# That, or a spreadsheet's error value, is a number that failed. It keeps its row in the table, and starts no comment.
_FAILED = (
    r"#(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|ERROR|FORMULA)!"
    r"|#N/A|#NAME\?|#GETTING_DATA|Err:[0-9]{3}"
)
_COMMENT = re.compile("[#%!]")
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*"(?![^\s,;|])')
# The start of a quoted cell that goes on beyond its line, and the end of one.
_OPENS, _CLOSES = re.compile(r'(?:^|[\t,;|] ?)"(?:[^"]|"")*$'), re.compile(r'(?:[^"]|"")*"\s*(?:[\t,;|]|$)')
_LONGEST_CELL, _LONGEST_LINE = 20, 100_000  # in lines, and in characters for one with quotes
_MINUS = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None}
)
_PLAIN = str.maketrans("dD,", "ee.")
_NUMBER = {
    ".": re.compile(rf"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|({_FAILED})"),
    ",": re.compile(rf"[-+]?(?:[0-9]+(?:,[0-9]+)?|,[0-9]+)(?:[eEdD][-+]?[0-9]+)?|({_FAILED})"),
}


class Dialect(NamedTuple):
    separator: str  # a space stands for any run of spaces and tabs
    decimal: str

    def split(self, line: str) -> list[str]:
        if '"' in line and len(line) < _LONGEST_LINE:
            spaced = " ".join(line.split()) if self.separator == " " else line
            fields = next(csv.reader([spaced], delimiter=self.separator, skipinitialspace=True))
        elif self.separator == " ":
            return line.split()
        else:
            fields = line.split(self.separator)
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def numeric(self, field: str) -> bool:
        return _NUMBER[self.decimal].fullmatch(field) is not None

    def count(self, fields: list[str]) -> int:
        return sum(map(bool, map(_NUMBER[self.decimal].fullmatch, fields)))

    def value(self, field: str) -> float:
        """NaN if it is no number, or one that failed."""
        found = _NUMBER[self.decimal].fullmatch(field)
        return float(field.translate(_PLAIN) if found and not found[1] else "nan")


# Of dialects that read a file equally well, the first is taken.
_DIALECTS = [Dialect(separator, decimal) for separator in ";\t|, " for decimal in ".,"]


def dialect_of(lines: list[str]) -> Dialect:
    sample = lines[:: 1 + len(lines) // 500]
    scores = {dialect: _score(dialect, sample) for dialect in _DIALECTS}
    best, by_tabs = (
        max(own, key=scores.__getitem__) for own in (scores, [one for one in scores if one.separator == "\t"])
    )
    in_cells = all(line.endswith("\t") for line in sample)  # as a workbook's rows do
    return by_tabs if in_cells and 2 * scores[by_tabs][0] > scores[best][0] else best


def _score(dialect: Dialect, sample: list[str]) -> tuple[int, int]:
    """How many lines a dialect reads as rows, and how cleanly: a field with a digit should be a number."""
    rows = [fields for fields in map(dialect.split, sample) if dialect.count(fields) >= 2]
    garbled = sum(
        bool(re.match(r"[-+.,0-9]+[ \t;|]+[-+.,]*[0-9]", field)) for fields in rows for field in fields
    )
    return len(rows) - garbled, -sum(len(fields) - dialect.count(fields) for fields in rows)


def without_comment(line: str) -> tuple[str, str]:
    """The line up to its comment, and that. A mark within a quoted cell starts none, unless it starts the line."""
    if not _COMMENT.search(line):
        return line, ""
    mark = _COMMENT.search(masked := re.sub(_FAILED, _blanked, line))
    before = line[: mark.start()] if mark else ""
    if '"' in before and before.strip(' \t"') and len(line) < _LONGEST_LINE:
        mark = _COMMENT.search(_QUOTED.sub(_blanked, masked))
    return (line[: mark.start()], line[mark.start() :]) if mark else (line, "")


def _blanked(cell: re.Match[str]) -> str:
    return "_" * len(cell[0])


def lines_of(text: str) -> list[str]:
    """A row with a line break in a quoted cell stands whole on its first line, and the others are left blank."""
    lines = re.split(r"\r\n|\r|\n", text.translate(_MINUS))
    for k in range(len(lines) if '"' in text else 0):
        end = k
        while _is_open(lines[k]):
            ahead = range(end + 1, min(k + _LONGEST_CELL, len(lines)))
            closing = next((j for j in ahead if '"' in lines[j].replace('""', "")), None)
            if closing is None or not _CLOSES.match(lines[closing]):
                break
            lines[k] = " ".join([lines[k], *lines[end + 1 : closing + 1]])
            lines[end + 1 : closing + 1], end = [""] * (closing - end), closing
    return lines


def _is_open(line: str) -> bool:
    if line.count('"') % 2 == 0 or len(line) > _LONGEST_LINE:
        return False
    return bool(without_comment(line)[0].strip()) and _OPENS.search(line) is not None
