"""Which columns of a table hold the curve, and in which units. Whatever is in doubt is asked, not guessed."""

import re
from collections.abc import Sequence

import numpy as np

from ..base import checks
from ..base.units import UNITS
from .table_text import Table
from .table_units import (
    spelled_unit,
    units_in_name,
    units_in_prose,
)

#: The position and energy columns, or the energy column alone, by name or index. None leaves it to the file.
Columns = int | str | Sequence[int | str] | None

_PROSE = {
    "and",
    "are",
    "in",
    "of",
    "the",
    "units",
    "Units",
    "units:",
    "Units:",
}  # in a sentence, not a header
_ROW_NUMBER = re.compile(
    r"|[#inN]|no\.?|nr\.?|num(ber)?|id|idx|index|row|point|step|unnamed: 0", re.IGNORECASE
)
_POSITION = re.compile(r"(?:[rx]|dist(?:ance)?|bond|position|separation)(?![a-z])", re.IGNORECASE)
_ENERGY = re.compile(r"(?:[euv]|energy|potential)(?![a-z])", re.IGNORECASE)


def names(table: Table) -> list[str] | None:
    """The header: the nearest line above with a word for each column, joined with a row of units under it."""
    lines = [line for line in table.above[-4:] if re.search(r"[^\W_]", line)][-2:]
    found = [_header(line, table) for line in lines]
    if not found or (last := found[-1]) is None:
        return None
    only_units = all(
        not word or spelled_unit(word.strip("()[]"), "length") or spelled_unit(word.strip("()[]"), "energy")
        for word in last
    )
    if only_units and len(found) == 2 and found[0]:
        return [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(found[0], last, strict=True)
        ]
    return last


def _header(line: str, table: Table) -> list[str] | None:
    whole = line.strip("\r\n")
    bare = whole.lstrip("#%! \t") if whole.lstrip()[:1] in "#%!" else whole
    for text in bare, re.split(r"[#%!]", bare)[0], whole:
        glued = re.sub(r"\s+(?=[(\[/]|in\s)|(?<=/)\s+|(?<=\sin)\s+", "\u2009", " ".join(text.split()))
        spaced = [word.replace("\u2009", " ") for word in glued.split(" ")]
        own = (
            table.dialect.split(text)
            if table.dialect.separator != " "
            else [word.strip('"') for word in spaced]
        )
        for words in own, table.dialect.split(text), re.split(r"\s{2,}|\t", text.strip()), spaced:
            if len(words) == table.width and not _PROSE.intersection(words):
                return words
    return None


def choose(table: Table, columns: Columns) -> tuple[int, int]:
    """The indices of the position and the energy."""
    header = names(table)
    sample = table.rows[:: 1 + len(table.rows) // 200]
    numeric = [
        k
        for k in range(min(table.width, 1000))
        if any(k < len(row) and table.dialect.numeric(row[k]) for row in sample)
    ]
    listing = checks.clipped(", ".join(f"{k} ({header[k]!r})" if header else str(k) for k in numeric), 300)

    def index(column: object) -> int:
        if not isinstance(column, str):
            return checks.integer("each of columns", column, -table.width, table.width - 1) % table.width
        for simplify in str, str.casefold, lambda name: re.split(r"\s*[(\[/]", name)[0].casefold():
            matches = [
                k for k, name in enumerate(header or []) if simplify(name) in (column, column.casefold())
            ]
            if len(matches) == 1:
                return matches[0]
        raise ValueError(f"columns must name one column each, of {listing}, got {checks.shown(column)}")

    if isinstance(columns, Sequence) and not isinstance(columns, str):
        if len(columns) != 2 or index(columns[0]) == index(columns[1]):
            raise ValueError(
                f"columns must be two different columns, (position, energy), got {checks.shown(columns)}"
            )
        return index(columns[0]), index(columns[1])
    if len(numeric) > 2 and _counts_rows(table, numeric, header):
        numeric = numeric[1:]
    named = [k for k in numeric if header and _POSITION.match(header[k])]
    positions = named or [k for k in numeric if header and _is(header[k], "length", _POSITION)]
    x = positions[0] if len(positions) == 1 else numeric[0]
    others = [k for k in numeric if k != x]
    if columns is not None and len(positions) < 2:
        return choose(table, (x, columns))
    if (
        len(others) != 1
        or len(positions) > 1
        or (header and not positions and _is(header[x], "energy", _ENERGY))
    ):
        raise ValueError(
            f"the table has numbers in columns {listing}. Say which to use with columns=(position, energy)"
        )
    return x, others[0]


def _is(name: str, quantity: str, start: re.Pattern[str]) -> bool:
    other = "energy" if quantity == "length" else "length"
    own, rival = units_in_name(name, quantity), units_in_name(name, other)
    return bool(start.match(name) or (own and not rival))


def _counts_rows(table: Table, numeric: list[int], header: list[str] | None) -> bool:
    cells = table.cells(numeric[0])
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    if header and _ROW_NUMBER.fullmatch(header[numeric[0]]):
        return True
    if (header and _is(header[numeric[0]], "length", _POSITION)) or (
        abs(np.diff([int(c) for c in cells])) != 1
    ).any():
        return False
    steps = np.diff(table.column(numeric[1]))  # a repulsive energy falls too, but not evenly
    return bool((steps > 0).all() or np.allclose(steps, steps[0], rtol=1e-2, atol=0))


def units(table: Table, columns: tuple[int, int], length: str | None, energy: str | None) -> tuple[str, str]:
    """The file's units: as given, or else from the columns' names, or else from the text round the table."""
    header, found, doubts = names(table), [], []
    for quantity, given, column in ("length", length, columns[0]), ("energy", energy, columns[1]):
        if given is not None:
            found.append(
                checks.choice(
                    quantity,
                    (isinstance(given, str) and spelled_unit(given, quantity)) or given,
                    UNITS[quantity],
                )
            )
            continue
        name = header[column] if header else ""
        stated = units_in_name(name, quantity)
        # A factor, or a unit that is not known here, must not give way to a unit from a comment.
        odd = re.search(
            r"10\s?(?:\^|\*\*|[⁻¹²³])|1[eE][-+]?\d|[x×*]\s?10|(?i:milli|micro|kilo)|\b10{2,}\b", name
        )
        if not stated and not odd and not re.search(r"(?:\s[(\[]|/|\[)(?![rRx][)\]])", name):
            stated = units_in_prose(
                [line for line in table.above + table.below if not header or _header(line, table) != header],
                quantity,
            )
        if len(stated) == 1 and not odd:
            found.append(stated.pop())
        elif len(stated) > 1:
            doubts.append((quantity, f"names more than one unit of {quantity} ({', '.join(sorted(stated))})"))
        else:
            doubts.append(
                (
                    quantity,
                    f"states no known unit of {quantity}"
                    + (f" for the column {checks.shown(name)}" if name else ""),
                )
            )
    if doubts:
        cures = " and ".join(f"{quantity}= (one of {', '.join(UNITS[quantity])})" for quantity, _ in doubts)
        raise ValueError(f"the file {' and '.join(reason for _, reason in doubts)}. Say which with {cures}")
    return found[0], found[1]
