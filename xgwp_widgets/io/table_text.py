"""Finding the table of numbers in a text: its rows, and the lines round it that speak for it."""

import contextlib
import itertools
import re
from dataclasses import dataclass

import numpy as np

from ..base import checks
from ..base.checks import Array
from .table_lines import Dialect, dialect_of, lines_of, without_comment

MAX_BYTES = 20_000_000
LEAST_POINTS = 4
#: Quantities other than a potential that are tabulated against distance.
OTHER_QUANTITY = re.compile(
    r"dipoles?|dm[cxyz]|tdm|(?:transition[ _-])?moments?|quadrupoles?|polari[sz]abilit(?:y|ies)|spin[ _-]?(?:orbit|spin|rot)\w*"
    r"|couplings?|nacs?|wave[ _]?functions?|densit(?:y|ies)|forces?|gradients?|bob-?rot|l[xyz+]|l2|m?u\s*[(\[/]\s*D(?:ebye)?"
    r"|mu|[µμ]|debye",
    re.IGNORECASE,
)
_NEARBY = 2000  # the lines round a table that are read, and the characters of each
_MOST_OFFERS = 8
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

    @property
    def width(self) -> int:
        return max(map(len, self.rows))

    @property
    def usual_width(self) -> int:
        return int(np.bincount([len(row) for row in self.rows]).argmax())

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def numbers(self, index: int) -> Array:
        """NaN where a cell holds none."""
        return np.array([self.dialect.value(cell) for cell in self.cells(index)])

    def column(self, index: int) -> Array:
        if (bad := np.flatnonzero(~np.isfinite(values := self.numbers(index)))).size:
            raise ValueError(
                f"line {self.line_numbers[bad[0]]} must have a number in column {index}, "
                f"got {checks.shown(self.cells(index)[bad[0]])}"
            )
        return values

    @property
    def other_quantity(self) -> tuple[int, str] | None:
        """The line that calls it something other than a potential, if one does and none calls it that."""
        if any(
            re.search(r"(?i)\b(?:poten|energ|pe[cs]\b)|\b[EUV]\s?[(\[/]", line)
            for line in self.above.values()
        ):
            return None
        heading = rf"[\W_]*(?:(?!no\b|without\b)[\w()+-]+\s+){{0,3}}?(?:{OTHER_QUANTITY.pattern})(?![^\W_])"
        return next(
            ((n, line) for n, line in self.above.items() if re.match(heading, line, re.IGNORECASE)), None
        )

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
        steps = np.diff(self.numbers(columns[0]))
        sound = chosen_by_user and ((steps > 0).all() or (steps < 0).all())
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


def find_table(text: str, lines: tuple[int, int] | None) -> Table:
    raw = lines_of(text)
    if lines is None:
        return _Text(raw, 1, len(raw)).table(whole=True)
    if not isinstance(lines, tuple | list) or len(lines) != 2:
        raise TypeError(f"lines must be (first, last), got {checks.shown(lines)}")
    first = checks.integer("the first of lines", lines[0], 1, len(raw))
    return _Text(raw, first, checks.integer("the last of lines", lines[1], first)).table(whole=False)


class _Text:
    """Some lines of a file, split into fields. A block is a run of their indices, each a row of numbers."""

    def __init__(self, raw: list[str], first: int, last: int) -> None:
        bare = ((n, without_comment(line)[0]) for n, line in enumerate(raw[first - 1 : last], first))
        content = [(n, line) for n, line in bare if line.strip(_BLANK)]
        self.raw, self.numbers, self.texts = raw, [n for n, _ in content], [line for _, line in content]
        self.dialect = dialect = dialect_of(self.texts)
        self.fields = [dialect.split(line) for line in self.texts]
        groups = itertools.groupby(range(len(content)), lambda k: dialect.count(self.fields[k]) >= 2)
        self.blocks = [block for is_row, group in groups if is_row and (block := self._trimmed(list(group)))]

    def table(self, whole: bool) -> Table:
        if not self.blocks:
            middle = len(self.texts) // 2
            hint = (
                f" Line {self.numbers[middle]} reads {checks.shown(self.texts[middle])}."
                if self.texts
                else ""
            )
            raise ValueError(
                f"the file must have rows of at least two numbers, with one kind of decimal mark, and has none.{hint}"
            )
        long = [block for block in self.blocks if len(block) >= LEAST_POINTS]
        others = [b for b in long[:100] if len(long) > 1 and self._table(b, whole).other_quantity]
        blocks = (
            [block for block in self.blocks if block not in others]
            if len(others) < len(long)
            else self.blocks
        )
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
        steps = np.diff(table.numbers(0)) if table.uneven_rows() else np.ones(1)
        jumbled = not (
            (steps > 0).all() or (steps < 0).all()
        )  # as where a program's settings run into the table
        if len(rivals) > 1 or (jumbled and whole):
            self._ask_which(rivals)
        self._require_no_count(table)
        return table

    def _table(self, block: list[int], whole: bool) -> Table:
        """Another block's lines do not speak for this one."""
        numbers = [self.numbers[k] for k in block]

        def nearby(lines: range) -> dict[int, str]:
            own = itertools.takewhile(lambda n: not self._ends_scope(self.raw[n - 1]), lines[:_NEARBY])
            return {n: self.raw[n - 1][:_NEARBY] for n in sorted(own) if self.raw[n - 1].strip(_BLANK)}

        within = range(numbers[0], numbers[-1] + 1)[:_NEARBY]
        comments = {n: comment[:_NEARBY] for n in within if (comment := without_comment(self.raw[n - 1])[1])}
        last = all(len(b) < LEAST_POINTS for b in self.blocks if b[0] > block[0])
        after = nearby(range(numbers[-1] + 1, len(self.raw) + 1)) if whole and last else {}
        rows, texts = [self.fields[k] for k in block], [self.texts[k] for k in block]
        return Table(
            rows, numbers, self.dialect, nearby(range(numbers[0] - 1, 0, -1)), comments | after, texts
        )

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
            if 0 <= k < len(self.fields) and _broken(
                self.fields[k], self.fields[block[0]], self.dialect, k < block[0]
            ):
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
                f"and none with {LEAST_POINTS} sound rows together"
            )

    def _shape(self, k: int) -> int:
        """Equal for rows that belong together."""
        return self.dialect.count(self.fields[k]) if self.dialect.separator in " ," else 0

    def _works(self, span: tuple[int, int]) -> bool:
        with contextlib.suppress(ValueError):
            table = _Text(self.raw, *span).table(whole=False)
            columns = [
                values for k in range(min(table.width, 50)) if np.isfinite(values := table.numbers(k)).all()
            ]
            pairs = len(np.unique(np.transpose(columns), axis=0))
            return (
                not table.uneven_rows()
                and len(columns) > 1
                and len(np.unique(columns[0])) == pairs >= LEAST_POINTS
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
        and lead.lower() not in ("total", "sum")
    )
