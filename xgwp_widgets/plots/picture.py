"""What the data of every panel share: a backdrop for the whole run, and what moves on it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..base.checks import Array
from ..base.lazy import lazy
from ..base.threads import one_thread
from ..base.units import labelled
from ..results.instant import Instant, instants
from ..results.plane_result import is_in_plane
from ..results.result import Result, run_of
from ..results.run import Run
from .axis import Axis, tight
from .captions import position_name
from .plot import Band, LegendEntry, Mark, Plot, Plots, VerticalLine
from .style import CURSOR, GREY

ON_A_LINE = "it needs a packet on a line, and this one is in the plane"


@dataclass(frozen=True)
class Picture(ABC):
    """A panel's plots for a result, at any times. Two that are equal show the same, so one can be kept.

    ``before`` is what the panel showed last. Axes that still suit are taken over from it.
    """

    result: Result
    before: Plots = field(default=(), compare=False, kw_only=True, repr=False)

    #: Whether ``prepare`` takes too long to wait for under a slider.
    slow: ClassVar[bool] = False
    #: Whether it takes a run on a line, and one in the plane.
    on_line: ClassVar[bool] = True
    in_plane: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not (self.in_plane if is_in_plane(self.result) else self.on_line):
            raise ValueError(
                ON_A_LINE if self.on_line else "it needs a packet in the plane, and this one is on a line"
            )

    def prepare(self) -> None:  # noqa: B027 - most have none
        """Do now the work that holds for all times."""

    @one_thread
    def frames(self, t: ArrayLike) -> list[Plots]:
        """The plots at each of these times. A mark that does not move is the same object in all of them."""
        return list(self._frames(np.array(t, float, ndmin=1)))

    def at(self, t: float) -> Plots:
        return self.frames([t])[0]

    def without_handles(self) -> "Picture":
        """For a figure or a movie, where there is no mouse."""
        return self

    @abstractmethod
    def _frames(self, t: Array) -> Iterable[Plots]: ...

    @property
    def _run(self) -> Run:
        return run_of(self.result)

    def _instants(self, result: Result | None, t: Array) -> Iterable[Instant | None]:
        """Those of a result to compare with, which may be missing."""
        return instants(run_of(result), t) if result else [None] * len(t)

    def _hellers(self, t: Array) -> Iterable[Instant | None]:
        """Heller's approximation, unless the run is that itself or has no moving basis."""
        uncoupled = None if self._run.solver.uncoupled else self._run.uncoupled
        return instants(uncoupled, t) if uncoupled else [None] * len(t)

    def _label(self, name: str, quantity: str) -> str:
        return labelled(name, quantity, self.result.units)

    @property
    def _x(self) -> str:
        """What the position is called."""
        return position_name(self._run.problem.conditions.coordinate)

    @property
    def _whole_ring(self) -> Axis | None:
        return tight(*self._run.visited, self._label("x", "length")) if self._run.problem.period else None

    @property
    def _axes_before(self) -> tuple[Axis | None, Axis | None, Axis | None]:
        if not self.before:
            return None, None, None
        return self.before[0].x, self.before[0].y, self.before[0].right

    @property
    def _method_name(self) -> str:
        return self._heller_name if self._run.solver.uncoupled else self._run.solver.label

    @property
    def _heller_name(self) -> str:
        """Heller's approximation is a Gaussian only if the start is one."""
        return "Gaussian" if self._run.problem.initial.shape == (1, 1) else "uncoupled"

    def _against_time(
        self, title: str, y: Axis, marks: Mapping[str, Mark], *legend: LegendEntry, right: Axis | None = None
    ) -> Plot:
        """With a place for the cursor, and shading where the run is not to be trusted."""
        until, end = self.result.trusted_until, self.result.t_final
        marks = {"untrusted": Band(until, end, layer=-2), "cursor": _cursor(None), **marks}
        # The warning comes first, since a narrow figure cuts off the end of its legend.
        entries = ("█ not trusted", GREY) if until < end else None, *legend
        return Plot(title, tight(0, end, self._label("t", "time")), y, marks, entries, right)


class History(Picture):
    """A picture of the whole run, on which only a cursor moves."""

    @abstractmethod
    def _draw(self) -> Plots: ...

    @lazy
    def _backdrop(self) -> Plots:
        return self._draw()

    @one_thread
    def prepare(self) -> None:
        _ = self._backdrop

    def _frames(self, t: Array) -> Iterable[Plots]:
        return (with_cursor(self._backdrop, now) for now in t)


def with_cursor(plots: Plots, t: float) -> Plots:
    return tuple(plot.with_marks(cursor=_cursor(t)) if "cursor" in plot.marks else plot for plot in plots)


def _cursor(t: float | None) -> VerticalLine:
    return VerticalLine(CURSOR, t, layer=-2)
