"""Which columns of a table hold the curve. Whatever is in doubt is asked, not guessed."""

import re
from collections.abc import Sequence

import numpy as np

from ..base import checks
from .table_text import DIPOLE, LEAST_POINTS, OTHER_QUANTITY, Table, require_stored
from .table_units import ACROSS, CALLED, spelled_unit, units_in_name

#: The position and energy columns, or the energy column alone, by name or index. None leaves it to the file.
#: With three, the first two are the inner and outer turning points.
Columns = int | str | Sequence[int | str] | None
#: The indices of the positions, of which turning points have two, and that of the energy.
Chosen = tuple[tuple[int, ...], int]

#: Words of a sentence, which no header has.
_PROSE = {"and", "are", "in", "of", "the", "units", "Units", "units:", "Units:"}
_ROW_NUMBER = re.compile(
    r"|[#inN]|no\.?|nr\.?|num(ber)?|id|idx|index|row|point|step|unnamed: 0", re.IGNORECASE
)
#: How the name of a column of each quantity begins.
BEGINS = {
    quantity: re.compile(rf"(?:{words})(?![a-z])", re.IGNORECASE)
    for quantity, words in {
        "length": "[rx]|dist(?:ance)?|bond|position|separation",
        "energy": "[euv]|energy|potential",
        "dipole": DIPOLE,
        "time": CALLED["time"],
        "field": CALLED["field"],
    }.items()
}
#: For each kind of table: what it is called, and what its first column is.
WORDS = {"energy": ("potential", "position"), "dipole": ("dipole", "position"), "field": ("field", "time")}
AS_DIPOLE = ". For a dipole, say dipole='debye' or dipole='au' instead"
_WIDEST_LOWEST_LEVEL = 2  # its outer turning point over its inner one. For H₂ that is 1.4


def names(table: Table) -> list[str] | None:
    """The header: the nearest line above with a word for each column, joined with a row of units under it."""
    lines = [line for line in list(table.above.values())[-4:] if re.search(r"[^\W_]", line)][-2:]
    found = [header_in(line, table) for line in lines]
    if not found or (last := found[-1]) is None:
        return None
    only_units = all(
        not word or any(spelled_unit(word.strip("()[]"), quantity) for quantity in CALLED) for word in last
    )
    if only_units and len(found) == 2 and found[0]:
        return [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(found[0], last, strict=True)
        ]
    return last


def header_in(line: str, table: Table) -> list[str] | None:
    whole = line.strip("\r\n")
    bare = whole.lstrip("#%! \t") if whole.lstrip()[:1] in "#%!" else whole
    # A mark may also head a column of row numbers, if there is room for one.
    for text in bare, re.split(r"[#%!]", bare)[0], *[whole] * (table.width > 2):
        glued = re.sub(r"\s+(?=[(\[/]|in\s)|(?<=/)\s+|(?<=\sin)\s+", "\u2009", " ".join(text.split()))
        spaced = [word.replace("\u2009", " ") for word in glued.split(" ")]
        by_spaces = table.dialect.separator == " "
        own = [word.strip('"') for word in spaced] if by_spaces else table.dialect.split(text)
        for words in own, table.dialect.split(text), re.split(r"\s{2,}|\t", text.strip()), spaced:
            if words is own and not by_spaces and len(words) > table.width:
                words = words[: table.width]  # the last columns are empty
            if _is_remark(words, in_comment=bare != whole):
                return None
            if len(words) in (table.width, table.usual_width) and not _PROSE.intersection(words):
                return words + [""] * (table.width - len(words))
    return None


def _is_remark(words: list[str], in_comment: bool) -> bool:
    """Such as "energy_unit: eV", or "Energies in eV, distances in Å", whose order is not that of the columns."""
    first = words[0] if words else ""
    return in_comment and (
        first.endswith(("unit:", "units:")) or re.match(rf"(?i)(?:{CALLED['energy']}) in ", first) is not None
    )


def choose(table: Table, columns: Columns, lines_given: bool) -> Chosen:
    """A table or a column that the file calls something else is refused, unless the user has pointed at it."""
    header, across, (called, first_called) = names(table), ACROSS[table.kind], WORDS[table.kind]
    pair, turns = f"columns=({first_called}, {table.kind})", table.kind == "energy"
    other = table.other_quantity if not header or table.width == 2 else None
    if header and table.width == 2 and is_other(header[1], table):
        other = list(table.above.items())[-1]
    if other and columns is None and not lines_given:
        first, last = table.line_numbers[0], table.line_numbers[-1]
        of_dipoles = turns and holds_dipoles(table, None)
        raise ValueError(
            f"the file's only table is not a {called}: line {other[0]} reads {checks.shown(other[1].strip())}. "
            f"To take it as one all the same, say lines=({first}, {last})" + AS_DIPOLE * of_dipoles
        )
    numeric = _numeric(table)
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
        if len(columns) not in (2, 2 + turns) or len(set(map(index, columns))) < len(columns):
            raise ValueError(
                f"columns must be two different columns, ({first_called}, {table.kind})"
                + ", or three for turning points, (inner, outer, energy)" * turns
                + f", got {checks.shown(columns)}"
            )
        return tuple(map(index, columns[:-1])), index(columns[-1])
    if turns and (
        found := _turning_points(table, numeric, header, None if columns is None else index(columns))
    ):
        return found
    if len(numeric) > 2 and _counts_rows(table, numeric, header):
        numeric = numeric[1:]
    named = [
        k for k in numeric if header and BEGINS[across].match(header[k]) and not _names_dipole(header[k])
    ]
    positions = named or [k for k in numeric if header and is_named(header[k], across, table)]
    x = positions[0] if len(positions) == 1 else numeric[0]
    others = [
        k for k in numeric if k != x and not (header and not lines_given and is_other(header[k], table))
    ]
    if columns is not None and len(positions) < 2:
        return choose(table, (x, columns), lines_given)
    misnamed = header and not positions and is_named(header[x], table.kind, table)
    if len(others) != 1 or len(positions) > 1 or misnamed:
        for number, text in zip(table.line_numbers, table.texts, strict=True):
            require_stored(number, text, ". To do without them, choose the others with columns=")
        raise ValueError(
            f"the table has numbers in columns {listing}. Say which to use with {pair}"
            + ", or columns=(inner, outer, energy) for turning points" * (turns and len(numeric) > 2)
        )
    if not positions and len(table.rows) > 4 and table.is_monotonic(others[0]) and not table.is_monotonic(x):
        raise ValueError(
            f"column {x} is out of order and column {others[0]} is not. Say which is the {first_called} with {pair}"
        )
    return (x,), others[0]


def _numeric(table: Table) -> list[int]:
    """A number or two beside the table make no column."""
    sample = table.rows[:: 1 + len(table.rows) // 200]
    least = min(LEAST_POINTS - 1, len(sample) / 2) if table.usual_width < table.width else 1
    return [
        k
        for k in range(min(table.usual_width if table.uneven_rows() else table.width, 1000))
        if sum(k < len(row) and table.dialect.numeric(row[k]) for row in sample) >= least
    ]


def curves(table: Table) -> list[int]:
    """The column of positions, and then all that may be energies. Those that the file calls something else are not."""
    header, numeric = names(table), _numeric(table)
    if len(numeric) > 2 and _counts_rows(table, numeric, header):
        numeric = numeric[1:]
    named = [k for k in numeric if header and is_named(header[k], "length", table)]
    x, *others = [k for k in named if header and not _is_ground_state(header[k])] or named or numeric[:1]
    if others:
        raise ValueError(
            "several columns may be positions. List the position and then the energies under Columns"
        )
    return [x, *(k for k in numeric if k != x and not (header and is_other(header[k], table)))]


def _is_ground_state(name: str) -> bool:
    """Spectroscopists call it X."""
    return name.startswith("X") and not (units_in_name(name, "length") or spelled_unit(name, "length"))


def is_other(name: str, table: Table) -> bool:
    if table.kind != "field" and _names_dipole(name):
        return table.kind == "energy"
    if table.kind == "dipole" and (
        BEGINS["energy"].match(name) or units_in_name(name, "energy") - {"hartree"}
    ):
        return True
    return re.match(rf"(?:{OTHER_QUANTITY[table.kind]})(?![a-z])", name, re.IGNORECASE) is not None


def _names_dipole(name: str) -> bool:
    in_debye = "debye" in units_in_name(name, "dipole") and "debye" in name.lower()  # E (D) may be an atom's
    return bool(in_debye or BEGINS["dipole"].match(name))


def holds_dipoles(table: Table, columns: Columns) -> bool:
    """Whether a table that was taken for a potential calls itself, or the chosen column, a dipole."""
    header, line = names(table), table.other_quantity
    if columns is None:
        others = [header[k] for k in _numeric(table)[1:]] if header else []
        if not all(is_other(name, table) for name in others) and not (line and len(others) == 1):
            return False
    else:
        chosen = choose(table, columns, True)[1]
        others = [header[chosen]] if header else []
    in_heading = line and re.search(rf"(?i)\b(?:{DIPOLE})(?![^\W_])", line[1])
    return any(map(_names_dipole, others)) or bool(in_heading and (not header or table.width == 2))


def _turning_points(
    table: Table, numeric: list[int], header: list[str] | None, energy: int | None
) -> Chosen | None:
    """Two neighbouring columns that draw apart as the energy rises, if they are named as positions or follow v."""
    if not 3 <= len(numeric) <= 12 or len(table.rows) > 2000:
        return None
    values = {k: found for k in numeric if np.isfinite(found := table.numbers(k)).all()}
    rising = [k for k, column in values.items() if (np.diff(column) > 0).all()]
    counts = [
        k for k in rising if values[k][0] <= 1 and np.isin(np.diff(values[k])[1:], (0.25, 0.5, 1, 2)).all()
    ]

    def is_pair(inner: int, outer: int) -> bool:
        if inner not in values or outer not in rising:
            return False
        named = header and all(
            re.match(rf"(?i)(?:{CALLED['length']}|inner|outer)(?![a-z])", header[k]) for k in (inner, outer)
        )
        if not (named or (counts and not header and inner > counts[0])):
            return False
        return bool(values[inner].min() > 0 and values[inner][-1] < values[inner][0] <= values[outer][0])

    pairs = [pair for k in numeric for pair in ((k, k + 1), (k + 1, k)) if is_pair(*pair)]
    # Without names, a falling column beside the energy looks like a pair too. True turning points lie closest.
    pair = min(pairs, key=lambda pair: values[pair[1]][0] / values[pair[0]][0], default=None)
    if pair is None or (not header and values[pair[1]][0] > _WIDEST_LOWEST_LEVEL * values[pair[0]][0]):
        return None
    energies = [k for k in rising if k not in (*pair, *counts)] if energy is None else [energy]
    return (pair, energies[0]) if len(energies) == 1 else None


def is_named(name: str, quantity: str, table: Table) -> bool:
    other = ACROSS[table.kind] if quantity == table.kind else table.kind
    own, rival = (units_in_name(name, each) or spelled_unit(name, each) for each in (quantity, other))
    return bool(BEGINS[quantity].match(name) or (own and not rival))


def _counts_rows(table: Table, numeric: list[int], header: list[str] | None) -> bool:
    cells = table.cells(numeric[0])
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    if header and _ROW_NUMBER.fullmatch(header[numeric[0]]):
        return True
    is_position = header and is_named(header[numeric[0]], ACROSS[table.kind], table)
    if is_position or (abs(np.diff([int(cell) for cell in cells])) != 1).any():
        return False
    steps = np.diff(table.column(numeric[1]))  # a repulsive energy falls too, but not evenly
    return bool((steps > 0).all() or np.allclose(steps, steps[0], rtol=1e-2, atol=0))
