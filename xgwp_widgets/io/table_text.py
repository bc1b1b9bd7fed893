"""Finding the table of numbers in a text: its separators, its rows and the lines round it."""

import csv
import itertools
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Array

MAX_BYTES = 20_000_000

# A spreadsheet's error value, such as #N/A, is a broken cell and no comment.
_COMMENT = re.compile(
    r"#(?!N/A|(?:DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)|%|(?<!DIV/0)(?<!VALUE)(?<!#REF)(?<!#NUM)(?<!NULL)!"
)
_MINUS = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None}
)
_PLAIN = str.maketrans("dD,", "ee.")
_NUMBER = {
    ".": re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"),
    ",": re.compile(r"[-+]?(?:[0-9]+(?:,[0-9]+)?|,[0-9]+)(?:[eEdD][-+]?[0-9]+)?"),
}


class Dialect(NamedTuple):
    separator: str  # a space stands for any run of spaces and tabs
    decimal: str

    def split(self, line: str) -> list[str]:
        if '"' in line and len(line) < 100_000:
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


# Of dialects that read a file equally well, the first is taken.
_DIALECTS = [Dialect(separator, decimal) for separator in ";\t|, " for decimal in ".,"]


@dataclass(frozen=True)
class Table:
    """The rows as text, and the lines round them that may name columns and units."""

    rows: list[list[str]]
    line_numbers: list[int]
    dialect: Dialect
    above: list[str]  # nearest last
    below: list[str]

    @property
    def width(self) -> int:
        return max(map(len, self.rows))

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def column(self, index: int) -> Array:
        cells = self.cells(index)
        values = np.array(
            [float(cell.translate(_PLAIN)) if self.dialect.numeric(cell) else np.nan for cell in cells]
        )
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            raise ValueError(
                f"line {self.line_numbers[bad[0]]} must have a number in column {index}, got {checks.shown(cells[bad[0]])}"
            )
        return values


def find_table(text: str, lines: tuple[int, int] | None) -> Table:
    raw = re.split(r"\r\n|\r|\n", text.translate(_MINUS))
    first, last = 1, len(raw)
    if lines is not None:
        if not isinstance(lines, tuple | list) or len(lines) != 2:
            raise TypeError(f"lines must be (first, last), got {checks.shown(lines)}")
        first = checks.integer("the first of lines", lines[0], 1, len(raw))
        last = checks.integer("the last of lines", lines[1], first)
    bare = ((n, _COMMENT.split(line, 1)[0]) for n, line in enumerate(raw[first - 1 : last], first))
    content = [(n, line) for n, line in bare if line.strip(' \t,;|"')]

    sample = [line for _, line in content[:: 1 + len(content) // 500]]
    dialect = max(_DIALECTS, key=lambda d: _score(d, sample))
    split = [(n, dialect.split(line)) for n, line in content]
    groups = itertools.groupby(range(len(split)), lambda k: dialect.count(split[k][1]) >= 2)
    blocks = [
        block for is_row, group in groups if is_row and (block := _trimmed(list(group), split, dialect))
    ]
    if not blocks:
        hint = (
            f" Line {content[len(content) // 2][0]} reads {checks.shown(content[len(content) // 2][1])}."
            if content
            else ""
        )
        raise ValueError(
            f"the file must have rows of at least two numbers, with one kind of decimal mark, and has none.{hint}"
        )
    block = max(blocks, key=len)
    rows, numbers = [split[k][1] for k in block], [split[k][0] for k in block]

    for k in block[-1] + 1, block[0] - 1:  # a broken row must not pass for a title or a footer
        if 0 <= k < len(split) and _broken(split[k][1], rows[0], dialect, is_above=k < block[0]):
            raise ValueError(
                f"line {split[k][0]} must be a row of numbers like line {numbers[0]}, got {checks.shown(content[k][1])}. "
                "Mend it, or start it with # to leave it out"
            )
    rivals = [
        b
        for b in blocks
        if b is block or len(b) >= 4 or dialect.count(split[b[0]][1]) == len(split[b[0]][1]) == len(rows[0])
    ]
    if len(rivals) > 1:
        spans = ", ".join(f"({split[b[0]][0]}, {split[b[-1]][0]})" for b in rivals[:8])
        raise ValueError(f"the file has {len(rivals)} tables. Choose one with lines=(first, last): {spans}")
    _require_even(rows, numbers, dialect)

    # Another table's header does not speak for this one.
    above = list(
        itertools.takewhile(
            lambda line: not _all_numbers(line, dialect),
            reversed(raw[max(0, numbers[0] - 2001) : numbers[0] - 1]),
        )
    )
    comments = [
        line[found.start() :]
        for line in raw[numbers[0] - 1 : numbers[-1]][:2000]
        if (found := _COMMENT.search(line))
    ]
    below = comments + (raw[numbers[-1] : numbers[-1] + 2000] if lines is None else [])
    return Table(
        rows,
        numbers,
        dialect,
        [line[:2000] for line in above[::-1] if line.strip(' \t,;|"')],
        [line[:2000] for line in below],
    )


def _all_numbers(line: str, dialect: Dialect) -> bool:
    fields = dialect.split(_COMMENT.split(line, 1)[0])
    return dialect.count(fields) == len(fields) >= 2


def _score(dialect: Dialect, sample: list[str]) -> tuple[int, int]:
    """How many lines a dialect reads as rows, and how cleanly: a field with a digit should be a number."""
    rows = [fields for fields in map(dialect.split, sample) if dialect.count(fields) >= 2]
    garbled = sum(
        bool(re.match(r"[-+.,0-9]+[ \t;|]+[-+.,]*[0-9]", field)) for fields in rows for field in fields
    )
    return len(rows) - garbled, -sum(len(fields) - dialect.count(fields) for fields in rows)


def _lead(fields: list[str]) -> str:
    return next((field for field in fields if field), "")


def _trimmed(block: list[int], split: list[tuple[int, list[str]]], dialect: Dialect) -> list[int]:
    """Without titles and footers that happen to hold two numbers, where the rows start with a number."""
    leads = [dialect.numeric(_lead(split[k][1])) for k in block]
    if 2 * sum(leads) < len(leads):
        return block
    return block[leads.index(True) : len(block) - leads[::-1].index(True)]


def _broken(fields: list[str], row: list[str], dialect: Dialect, is_above: bool) -> bool:
    if is_above and len(fields) == 1 and fields[0].isdigit():  # a count of the rows
        return False
    lead = _lead(fields)
    if re.match(r"[-+]?[.,]?[0-9]", lead) and not re.search(r"[A-Za-z]{3}|[0-9][-/:][0-9]+[-/:]", lead):
        return not is_above or len(fields) <= len(row) + 1
    return (
        len(fields) == len(row)
        and dialect.count(fields) == dialect.count(row) - 1
        and lead.lower() not in ("total", "sum")
    )


def _require_even(rows: list[list[str]], numbers: list[int], dialect: Dialect) -> None:
    widths = np.array([len(row) for row in rows])
    usual = int(np.bincount(widths).argmax())
    for k in np.flatnonzero(widths != usual):
        # Between separators, an empty cell keeps its place. Between spaces, nothing says which one is missing.
        remark = widths[k] > usual and not dialect.count(rows[k][usual:])
        if not remark and (dialect.separator == " " or (dialect.separator == "," and widths[k] > usual)):
            raise ValueError(
                f"line {numbers[k]} must have {usual} columns like the other rows, got {widths[k]}"
            )
    if (
        len(rows) > 4
        and all(field.isdigit() for field in rows[0])
        and str(len(rows) - 1) == rows[0][0]
        and not rows[1][0].isdigit()
    ):
        raise ValueError(
            f"is line {numbers[0]} a point, or a count of the rows? Say which with lines=(first, last), or write it with a decimal mark"
        )
