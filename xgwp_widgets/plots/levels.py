"""The energy levels of the well that the packet is in, and its population of each."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..base.piecewise import Piecewise
from ..base.threads import one_thread
from ..base.units import Units, labelled
from ..results.instant import instants
from ..results.levels import Populated, populated
from ..solvers.levels.well import Well
from ..solvers.states.elements import ElementState
from ..system.coordinates import Centrifugal
from ..system.outline import Outline
from ..system.packet import first_packet
from ..system.potential import terms
from .axis import counting, roomy, tight
from .description import amount, fullest
from .picture import Picture
from .plot import Curve, Mark, Plot, Plots, Texts
from .populations import bars
from .style import BLUE, GREY, LEVEL, PINK, POTENTIAL, RED, Pen, percent

_POINTS = 900
_UNSEEN = 2e-3  # of the highest level's probability, on each side
_MOST_LABELS = 18  # lines of text that fit up the plot
_LABEL_ROOM = 0.7  # on the right, as a share of the range of x
_USUAL_LETTERS, _LETTER_ROOM = 6, 0.12  # in an energy, and the room for each further one
CLICK_HINTS = {"start": ("click one to start there", GREY), "choose": ("click to add or remove one", GREY)}
_RUNG = Pen(BLUE, width=1.2)


@dataclass(frozen=True, eq=False)
class LadderPlot:
    """Levels as rungs on their potential."""

    energies: Array
    shapes: Piecewise
    well: Well
    units: Units

    def _shape(self, level: int) -> Piecewise:
        return Piecewise(self.shapes.edges, self.shapes.coefficients[level])

    def wave(self, level: int, many: bool = False) -> Curve:
        """Where there are ``many``, each stays clear of the next."""
        x = np.linspace(*self._range, _POINTS)
        depth = np.ptp(self.energies) or self.energies[0] - self.well.bottom
        psi, height = self._shape(level)(x), depth * (0.4 / max(len(self.energies) - 1, 1) if many else 0.1)
        return Curve(LEVEL, x, self.energies[level] + height * psi / max(abs(psi).max(), 1e-300))

    def _state(self, level: int) -> ElementState:
        shape = self._shape(level)
        return ElementState(Piecewise(shape.edges, shape.coefficients[None, None]))

    @lazy
    def _range(self) -> tuple[float, float]:
        if self.well.period:
            return self.well.box(0.0)
        energies = self.energies
        low, high = self._state(len(energies) - 1).quadrature().support(_UNSEEN)
        # A level that is bound by a hair must not shrink the well to a line.
        lowest = self._state(0).quadrature().support(_UNSEEN)
        room = 12 * len(energies) * (lowest[1] - lowest[0])
        return max(min(low, lowest[0]), lowest[0] - room), min(max(high, lowest[1]), lowest[1] + room)

    def plot(self, populations: Array | None) -> Plot:
        (low, high), energies = self._range, self.energies
        span = high - low
        bottom = self.well.bottom
        if len(energies) > 3:  # a pole has no bottom to show
            bottom = max(bottom, 1.5 * energies[0] - 0.5 * energies[-1])
        depth = energies[-1] - bottom
        decimals = max(0, 3 - int(np.floor(np.log10(depth))))
        letters = max(len(f"{energy:.{decimals}f}") for energy in energies)
        room = _LABEL_ROOM + _LETTER_ROOM * max(0, letters - _USUAL_LETTERS)
        name = "r" if any(isinstance(term, Centrifugal) for term in terms(self.well.potential)) else "x"
        x_axis = tight(low - 0.1 * span, high + room * span, labelled(name, "length", self.units))
        drawn = (low, high) if self.well.period else (x_axis.low, high + 0.06 * span)
        x, u, _ = Outline.of(self.well.potential, np.linspace(*drawn, _POINTS))
        y_axis = roomy(
            bottom - 0.02 * depth, energies[-1] + 0.12 * depth, labelled("energy", "energy", self.units)
        )

        # Each rung runs between its turning points.
        within = (x >= low - 0.05 * span) & (x <= high + 0.05 * span)
        ends = np.array([x[within & (u <= max(e, np.nanmin(u[within])))][[0, -1]] for e in energies])
        apart = (y_axis.high - y_axis.low) / _MOST_LABELS
        named: list[int] = []
        order = (
            range(len(energies)) if populations is None else np.argsort(-populations.round(3), kind="stable")
        )
        for level in order:
            if all(abs(energies[level] - energies[other]) > apart for other in named):
                named.append(level)
        texts = [
            f"{v}: {energies[v]:.{decimals}f}"
            + ("" if populations is None else f" · {percent(populations[v])}")
            for v in named
        ]
        marks: dict[str, Mark] = {
            "potential": Curve(POTENTIAL, x, u, gaps=True),
            "rungs": Curve(_RUNG, ends, energies[:, None].repeat(2, axis=1)),
            "names": Texts(
                np.full(len(named), high + 0.09 * span), energies[named], np.array(texts), beside=True
            ),
        }
        return Plot("", x_axis, y_axis, marks)


@dataclass(frozen=True)
class LevelsPicture(Picture):
    """``near`` is where to look for the well, if not at the start. ``own_level`` is the highest that the start holds.

    ``click`` names the hint on what the mouse does, if any.
    """

    near: float | None = None
    own_level: int | None = None
    click: str = ""

    slow = True

    @lazy
    def levels(self) -> Populated:
        near = first_packet(self.result.packet).x0 if self.near is None else self.near
        return populated(self._run, near, (self.own_level or 0) + 1)

    @property
    def fullest_level(self) -> int:
        """The level to show first."""
        return int(self.levels.populations.round(3).argmax())

    @one_thread
    def prepare(self) -> None:
        _ = self._backdrop

    def _frames(self, t: Array) -> Iterable[Plots]:
        return [self.showing(self.fullest_level, now) for now in t]

    def populations(self, t: float) -> Array:
        if self._run.problem.steady:
            return self.levels.populations
        return self.levels.at(next(instants(self._run, t)))

    def showing(self, level: int, t: float) -> Plots:
        """With the wave function of this level."""
        found, held = self.levels, self.populations(t)
        ladder, populations = self._backdrop if self._run.problem.steady else self._plots(held)
        wave = self._ladder.wave(level)
        chosen = bars(held * (np.arange(len(found.energies)) == level), Pen(PINK))
        table = {"v": np.arange(len(found.energies)), self._label("E", "energy"): found.energies}
        legend = (f"ψ of v = {level}", LEVEL), CLICK_HINTS.get(self.click)
        lowest, highest, own = (amount(found.energies[v], ladder.y) for v in (0, -1, level))
        count, marks = len(found.energies), {**ladder.marks, "wave": wave}
        levels = f"{count} energy levels, from {lowest} to {highest}" if count > 1 else "One energy level"
        words = f"{levels}, with the wave function of v = {level} drawn at {own}"
        return (
            Plot("Energy levels", ladder.x, ladder.y, marks, legend, table=table, words=words),
            populations.with_marks(chosen=chosen),
        )

    @lazy
    def _backdrop(self) -> Plots:
        return self._plots(self.levels.populations)

    def _plots(self, populations: Array) -> Plots:
        return self._ladder.plot(populations), self._populations(populations)

    @lazy
    def _ladder(self) -> LadderPlot:
        found = self.levels
        return LadderPlot(found.energies, found.shapes, found.well, self.result.units)

    def _populations(self, populations: Array) -> Plot:
        found, count = self.levels, len(self.levels.energies)
        x_axis = counting(count, "energy level v")
        marks: dict[str, Mark] = {"bars": bars(populations, Pen(BLUE))}
        legend = (
            (f"these hold {percent(populations.sum())}", GREY),
            (f"levels {found.words}", GREY) if found.words else None,
            ("⚠ some leak out", RED) if found.leaky else None,
        )
        y_axis = roomy(0, max(found.populations.max(), populations.max(), 0.01), "|⟨v|ψ⟩|²")
        table = {"v": np.arange(count), "population": populations}
        words = (
            f"Populations of the levels {found.words}".strip()
            + f": {fullest(populations)}, and those shown hold {percent(populations.sum())} in all"
        )
        return Plot("Level populations", x_axis, y_axis, marks, legend, table=table, words=words)
