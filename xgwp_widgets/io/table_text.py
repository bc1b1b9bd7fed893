"""Finding the table of numbers in a text: its rows, and the lines round it that describe it."""

import contextlib
import itertools
import re
from dataclasses import dataclass

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.lazy import lazy
from .table_lines import UNSTORED, Dialect, dialect_of, lines_of, without_comment
from .table_units import CALLED, Kind

MAX_BYTES = 20_000_000
LEAST_POINTS = 4
DIPOLE = rf"{CALLED['dipole']}|m?[ud]\s*[(\[/]\s*D(?:ebye)?|debye"
_ALSO_TABULATED = (
    r"quadrupoles?|polari[sz]abilit(?:y|ies)|spin[ _-]?(?:orbit|spin|rot)\w*|couplings?|nacs?|wave[ _]?functions?"
    r"|densit(?:y|ies)|forces?|gradients?|bob-?rot|l[xyz+]|l2"
)
_POTENTIAL = r"poten\w*|energ(?:y|ies)|pe[cs]"
#: For each kind of table, the other quantities that files tabulate beside it.
OTHER_QUANTITY = {
    "energy": f"{DIPOLE}|{_ALSO_TABULATED}",
    "dipole": f"{_POTENTIAL}|{_ALSO_TABULATED}",
    "field": r"envelopes?|intensit(?:y|ies)|phases?|powers?|spectr(?:um|a)",
}
#: And what shows that a table is of that kind, whatever else is said of it.
_CONFIRMS = {
    "energy": r"\b(?:poten|energ|pe[cs]\b)|\b[EUV]\s?[(\[/]",
    "dipole": rf"\b(?:{DIPOLE})(?![^\W_])",
    "field": r"field|\b[EF]\s?[(\[/]",
}
_NEARBY = 2000  # the lines round a table that are read, and the characters of each
_MOST_OFFERS = 8
_POINTS_PER_TURN = 5  # at least, between a curve's rises and falls
_FOOTERS = "total", "sum", "min", "minimum", "max", "maximum", "mean", "average"
_BLANK = ' \t,;|"'
_END_OF_BLOCK = re.compile(r"\s*[$&]?end\b", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """The rows as text, and the lines round them that may name columns and units."""

    rows: list[list[str]]
    line_numbers: list[int]
    dialect: Dialect
    above: dict[int, str]  # by line number, nearest last
    below: dict[int, str]
    texts: list[str]  # of the rows
    kind: Kind  # that is looked for

    @lazy
    def width(self) -> int:
        return max(map(len, self.rows))

    @lazy
    def usual_width(self) -> int:
        return int(np.bincount([len(row) for row in self.rows]).argmax())

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def numbers(self, index: int) -> Array:
        """NaN where a cell holds none."""
        return np.array([self.dialect.value(cell) for cell in self.cells(index)])

    def column(self, index: int) -> Array:
        if (bad := np.flatnonzero(~np.isfinite(values := self.numbers(index)))).size:
            number, cell = self.line_numbers[bad[0]], self.cells(index)[bad[0]]
            require_stored(number, cell)
            raise ValueError(f"line {number} must have a number in column {index}, got {checks.shown(cell)}")
        return values

    @property
    def other_quantity(self) -> tuple[int, str] | None:
        """The line that calls it something else, if one does and none calls it what is looked for."""
        if any(re.search(_CONFIRMS[self.kind], line, re.IGNORECASE) for line in self.above.values()):
            return None
        heading = (
            rf"[\W_]*(?:(?!no\b|without\b)[\w()+-]+\s+){{0,3}}?(?:{OTHER_QUANTITY[self.kind]})(?![^\W_])"
        )
        found = ((n, line) for n, line in self.above.items() if re.match(heading, line, re.IGNORECASE))
        return next(found, None)

    def is_monotonic(self, index: int) -> bool:
        steps = np.diff(self.numbers(index))
        return bool((steps > 0).all() or (steps < 0).all())

    def uneven_rows(self) -> list[int]:
        """Between separators, an empty cell keeps its place. Between spaces, nothing says which one is missing."""
        usual, separator = self.usual_width, self.dialect.separator
        return [
            k
            for k, row in enumerate(self.rows)
            if (len(row) < usual and separator == " ")
            or (len(row) > usual and separator in " ," and self.dialect.count(row[usual:]))
        ]

    def require_complete(self, *columns: int, chosen_by_user: bool) -> None:
        """Rows of other lengths will do if the user chose the columns, and nothing hints that those have slipped."""
        if not (uneven := self.uneven_rows()):
            return
        sound = chosen_by_user and self.is_monotonic(columns[0])
        full = next(
            text for text, row in zip(self.texts, self.rows, strict=True) if len(row) == self.usual_width
        )
        for k in uneven:
            longer_by_commas = self.dialect.separator == ","  # as a decimal comma would make it
            if not sound or longer_by_commas or _has_slipped(self.texts[k], full, max(columns)):
                cure = ". If the first columns are complete, choose them with columns=" * (not chosen_by_user)
                raise ValueError(
                    f"line {self.line_numbers[k]} must have {self.usual_width} columns like the other rows, "
                    f"got {len(self.rows[k])}{cure}"
                )


def require_stored(number: int, text: str, other_cure: str = "") -> None:
    if UNSTORED in text:
        raise ValueError(
            f"row {number} has a formula whose value is not stored, as when a program writes a workbook. "
            f"Open it in a spreadsheet and save it, so that it holds the values of its formulas{other_cure}"
        )


def _has_slipped(line: str, full: str, column: int) -> bool:
    """Whether a field up to this column stands under a later one of a full row."""
    own, others = ([word.span() for word in re.finditer(r"\S+", text.expandtabs())] for text in (line, full))
    return any(
        start >= others[k][1] and start >= others[k + 1][0] - 1
        for k, (start, _) in enumerate(own[: min(column + 1, len(others) - 1)])
    )


def has_rows(text: str) -> bool:
    lines = [without_comment(line)[0] for line in lines_of(text)]
    dialect = dialect_of([line for line in lines if line.strip(_BLANK)])
    return sum(dialect.count(dialect.split(line)) >= 2 for line in lines) >= 2


def find_table(text: str, lines: tuple[int, int] | None, kind: Kind) -> Table:
    raw = lines_of(text)
    if lines is None:
        return _Text(raw, 1, len(raw), kind).table(whole=True)
    if not isinstance(lines, tuple | list) or len(lines) != 2:
        raise TypeError(f"lines must be (first, last), got {checks.shown(lines)}")
    first = checks.integer("the first of lines", lines[0], 1, len(raw))
    return _Text(raw, first, checks.integer("the last of lines", lines[1], first), kind).table(whole=False)


class _Text:
    """Some lines of a file, split into fields. A block is a run of their indices, each a row of numbers."""

    def __init__(self, raw: list[str], first: int, last: int, kind: Kind) -> None:
        self.kind = kind
        bare = ((n, without_comment(line)[0]) for n, line in enumerate(raw[first - 1 : last], first))
        content = [(n, line) for n, line in bare if line.strip(_BLANK)]
        self.raw, self.numbers, self.texts = raw, [n for n, _ in content], [line for _, line in content]
        self.dialect = dialect = dialect_of(self.texts)
        self.fields = [dialect.split(line) for line in self.texts]
        groups = itertools.groupby(range(len(content)), lambda k: dialect.count(self.fields[k]) >= 2)
        self.blocks = [block for is_row, group in groups if is_row and (block := self._trimmed(list(group)))]

    def table(self, whole: bool) -> Table:
        if not self.blocks:
            k = len(self.texts) // 2
            hint = f" Line {self.numbers[k]} reads {checks.shown(self.texts[k])}." if self.texts else ""
            raise ValueError(
                f"the file must have rows of at least two numbers, with one kind of decimal mark, and has none.{hint}"
            )
        long = [block for block in self.blocks if len(block) >= LEAST_POINTS]
        others = [b for b in long[:100] if len(long) > 1 and self._table(b, whole).other_quantity]
        blocks = [b for b in self.blocks if b not in others or len(others) == len(long)]
        block = max(blocks, key=len)
        self._require_unbroken(block)
        width = len(self.fields[block[0]])
        rivals = [
            b
            for b in blocks
            if b is block
            or len(b) >= LEAST_POINTS
            or self.dialect.count(self.fields[b[0]]) == len(self.fields[b[0]]) == width
        ]
        table = self._table(block, whole)
        # As where a program's settings run into the table.
        jumbled = table.uneven_rows() and not table.is_monotonic(0)
        if len(rivals) > 1 or (jumbled and whole):
            self._ask_which(rivals)
        self._require_no_count(table)
        return table

    def _table(self, block: list[int], whole: bool) -> Table:
        """The lines round it end where another block begins."""
        numbers = [self.numbers[k] for k in block]

        def nearby(lines: range) -> dict[int, str]:
            own = itertools.takewhile(lambda n: not self._ends_scope(self.raw[n - 1]), lines[:_NEARBY])
            return {n: self.raw[n - 1][:_NEARBY] for n in sorted(own) if self.raw[n - 1].strip(_BLANK)}

        within = range(numbers[0], numbers[-1] + 1)[:_NEARBY]
        comments = {n: comment[:_NEARBY] for n in within if (comment := without_comment(self.raw[n - 1])[1])}
        last = all(len(b) < LEAST_POINTS for b in self.blocks if b[0] > block[0])
        after = nearby(range(numbers[-1] + 1, len(self.raw) + 1)) if whole and last else {}
        rows, texts = [self.fields[k] for k in block], [self.texts[k] for k in block]
        before = nearby(range(numbers[0] - 1, 0, -1))
        return Table(rows, numbers, self.dialect, before, comments | after, texts, self.kind)

    def _ends_scope(self, line: str) -> bool:
        fields = self.dialect.split(without_comment(line)[0])
        return self.dialect.count(fields) == len(fields) >= 2 or _END_OF_BLOCK.match(line) is not None

    def _trimmed(self, block: list[int]) -> list[int]:
        """Without titles and footers that happen to hold two numbers, where the rows start with a number."""
        leads = [self.dialect.numeric(_lead(self.fields[k])) for k in block]
        if 2 * sum(leads) < len(leads):
            return block
        return block[leads.index(True) : len(block) - leads[::-1].index(True)]

    def _require_unbroken(self, block: list[int]) -> None:
        """A broken row must not pass for a title or a footer."""
        for k in block[-1] + 1, block[0] - 1:
            if 0 <= k < len(self.fields) and (
                _broken(self.fields[k], self.fields[block[0]], self.dialect, k < block[0])
                or _broken_cells(self.texts[k], self.texts[block[0]], self.dialect, len(block))
            ):
                require_stored(self.numbers[k], self.texts[k])
                raise ValueError(
                    f"line {self.numbers[k]} must be a row of numbers like line {self.numbers[block[0]]}, "
                    f"got {checks.shown(self.texts[k])}. Mend it, or start it with # to leave it out"
                )

    def _ask_which(self, blocks: list[list[int]]) -> None:
        """Each range on offer has been tried. Where none works, what is wrong with the longest block shows later."""
        runs = (list(run) for block in blocks for _, run in itertools.groupby(block, self._shape))
        spans = ((self.numbers[run[0]], self.numbers[run[-1]]) for run in runs if len(run) >= LEAST_POINTS)
        if offers := list(itertools.islice(filter(self._works, spans), _MOST_OFFERS)):
            what = f"{len(blocks)} tables" if len(blocks) > 1 else "rows of numbers of several kinds"
            raise ValueError(
                f"the file has {what}. Choose one with lines=(first, last): {', '.join(map(str, offers))}"
            )
        if len(blocks) > 1:
            raise ValueError(
                f"the file has {len(blocks)} tables, the first from line {self.numbers[blocks[0][0]]}, "
                f"and none with {LEAST_POINTS} sound rows together. Keep one, with a number in every cell"
            )

    def _shape(self, k: int) -> int:
        """Equal for rows that belong together."""
        return self.dialect.count(self.fields[k]) if self.dialect.separator in " ," else 0

    def _works(self, span: tuple[int, int]) -> bool:
        with contextlib.suppress(ValueError):
            table = _Text(self.raw, *span, self.kind).table(whole=False)
            sound = [k for k in range(min(table.width, 50)) if np.isfinite(table.numbers(k)).all()]
            if table.uneven_rows() or len(sound) < 2:
                return False
            x, *others = np.unique(np.transpose([table.numbers(k) for k in sound]), axis=0).T
            return len(np.unique(x)) == len(x) >= LEAST_POINTS and any(
                _may_be_curve(table.numbers(sound[0]), values, table.cells(k))
                for k, values in zip(sound[1:], others, strict=True)
            )
        return False

    def _require_no_count(self, table: Table) -> None:
        rows = table.rows
        counts = len(rows) > LEAST_POINTS and str(len(rows) - 1) == rows[0][0]
        if counts and all(map(str.isdigit, rows[0])) and not rows[1][0].isdigit():
            first, second, last = (table.line_numbers[k] for k in (0, 1, -1))
            raise ValueError(
                f"is line {first} a point, or a count of the rows? If a count, say lines=({second}, {last}). "
                "If a point, write it with a decimal mark"
            )


def _may_be_curve(x: Array, values: Array, cells: list[str]) -> bool:
    """A list of constants is not, with its flags or in no order. ``values`` are by rising x, and ``x`` is as written."""
    flags = sum(cell.lstrip("+-").isdigit() for cell in cells) > len(cells) / 2 >= len(np.unique(values))
    in_order = (np.diff(x) >= 0).all() or (np.diff(x) <= 0).all()
    turns = np.count_nonzero(np.diff(values[1:] > values[:-1]))
    return not flags and bool(in_order or turns <= max(1, len(values) / _POINTS_PER_TURN))


def _lead(fields: list[str]) -> str:
    return next((field for field in fields if field), "")


def _broken(fields: list[str], row: list[str], dialect: Dialect, is_above: bool) -> bool:
    if is_above and len(fields) == 1 and fields[0].isdigit():  # a count of the rows
        return False
    lead = _lead(fields)
    if re.match(r"[-+]?[.,]?[0-9]", lead) and not re.search(r"[A-Za-z]{3}|[0-9][-/:][0-9]+[-/:]", lead):
        return not is_above or len(fields) <= len(row) + 1
    return (
        len(fields) == len(row)
        and dialect.count(fields) == dialect.count(row) - 1
        and lead.lower().rstrip(":.") not in _FOOTERS
    )


def _broken_cells(line: str, row: str, dialect: Dialect, rows: int) -> bool:
    """Between tabs, as in a workbook, each cell has its place. One of a row's numbers is missing, or all are in words."""
    by_tabs = dialect._replace(separator="\t")
    own, full = by_tabs.split(line) + [""] * row.count("\t"), by_tabs.split(row)
    cells = [cell for cell, other in zip(own, full, strict=False) if by_tabs.numeric(other)]
    if "\t" not in line or len(cells) < 2 or _lead(own).lower().rstrip(":.") in (*_FOOTERS, str(rows)):
        return False
    in_words = all(re.search(r"(?<![\w^/(\[-])-?[0-9]", cell) for cell in cells) and not by_tabs.count(cells)
    return in_words or by_tabs.count(cells) == len(cells) - 1
