"""The energy levels of the potential. A click starts from one, or adds it to a superposition."""

from dataclasses import replace

import ipywidgets as w
import numpy as np

from ...base.units import suffix
from ...models.solving import by_hand
from ...models.verdict import advised
from ...plots.levels import CLICK_HINTS, LevelsPicture
from ...plots.picture import Picture
from ...plots.plot import Plots
from ...plots.style import percent
from ...results.result import Result, run_of
from ...solvers.levels.minimum import NoWell
from ...system.coupled import curve_names
from ...system.potential import field_free
from ..dispatch import put
from ..parts import grid, row, text
from .panel import HEIGHT, Panel

_HELP = (
    "Energy levels belong to the potential. They stand still, and only a field or a coupling changes their populations. The Fock "
    "populations on the Motion tab are another thing: those are of oscillator states that travel with the packet."
)


class LevelsPanel(Panel):
    """The ladder of levels on the potential, one level's wave function, and the packet's population of each.

    Parameters
    ----------
    model
        A model whose potential has a well. A click on a level makes that its start.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.LevelsPanel(model)
    >>> model.settle()
    >>> print(panel.columns()["E"][:3].round(3))  # v + ½
    [0.5 1.5 2.5]
    """

    def _make(self) -> list[w.Widget]:
        ladder = self._add_figure("Energy levels", 2 * HEIGHT)
        populations = self._add_figure("Level populations", HEIGHT + 40)
        self._cover = ladder.clickable_cells(lambda _, level: self._clicked(level))
        self._drawn: LevelsPicture | None = None
        self._level = w.IntSlider(
            description="Show v", tooltip="The level whose wave function is drawn", layout={"flex": "1 1 0"}
        )
        self._level.style.description_width = "auto"
        self._on(self._level, lambda _: self._follow())
        self._on_typed(self._level, self._show_level)
        self._readout = w.HTML()
        start = self._button(
            "Start from it", "Start from this level, at rest", lambda: self._start_from(self._level.value)
        )
        self._add = self._button(
            "Add it",
            "Start from several levels, and put this one in or take it out",
            lambda: self._toggle(self._level.value),
        )
        words = w.VBox([row(self._level, start, self._add, wrap=False), self._readout, w.HTML(text(_HELP))])
        return [grid(ladder.widget, w.VBox([populations.widget, words.add_class("xw-with-plots")]))]

    @property
    def _chosen(self) -> dict[int, complex]:
        """The levels that the run starts from, with their amplitudes, if they are among these."""
        model = self.model
        if model.well is not None or model.start not in ("level", "superposition"):
            return {}
        if model.start == "level":
            return {model.level: 1}
        return {v: c for v, c in enumerate(model.superposition) if c}

    def _picture(self, result: Result) -> Picture:
        model = self.model
        near = model.near if model.start != "packet" and model.well is None else None
        click = "choose" if model.start == "superposition" else "start"
        return LevelsPicture(result, near, max(self._chosen, default=None), click)

    @property
    def _filmable(self) -> bool:  # type: ignore[override]
        """Populations that change are drawn by the kernel, with the words on them."""
        return self.model.result is None or run_of(self.model.result).problem.steady

    def _for_film(self, picture: Picture) -> None:
        return None

    def _draw(self, plots: Plots) -> None:
        picture = self._current
        assert isinstance(picture, LevelsPicture)
        found, level = picture.levels, self._level
        if picture is not self._drawn:
            self._drawn = picture
            put(level, max=len(found.energies) - 1)
            put(level, value=picture.fullest_level)
        super()._draw(plots := picture.showing(level.value, self.model.time))
        energy = f"{found.energies[level.value]:.7g}{suffix('energy', self.model.units)}"
        share = percent(picture.populations(self.model.time)[level.value])
        words = f"Level {level.value} has the energy {energy}, and holds {share} of the packet."
        words += " The packet has too much energy to be bound, so it is in no level." * found.unbound
        words += "".join(f"\n⚠ Caution: {advised(self.model, str(caution))}." for caution in found.cautions)
        action = "Remove it" if level.value in self._chosen else "Add it"
        put(self._add, description=action, disabled=list(self._chosen) == [level.value])
        put(self._readout, value=text(words))
        x, y = plots[0].x, plots[0].y
        edges = np.concatenate([[y.low], (found.energies[1:] + found.energies[:-1]) / 2, [y.high]])
        # bqplot makes bars half as wide as their spacing when there are two, so the second lies far outside.
        self._cover((x.low + x.high) / 2 + np.array([0, 3 * (x.high - x.low)]), edges)

    def _still(self) -> Plots:
        return tuple(
            replace(plot, legend=[e for e in plot.legend if e not in CLICK_HINTS.values()])
            for plot in self._shown
        )

    def _why_not(self, error: Exception) -> str:
        if isinstance(error, NoWell):
            return "This potential has no well, so it has no energy levels: every energy is allowed."
        return super()._why_not(error)

    def _show_level(self, level: float) -> None:
        if level not in range(self._level.max + 1):
            raise ValueError(f"The levels on show are v = 0 to {self._level.max}, got {level:g}")
        self._level.value = int(level)

    def _clicked(self, level: int) -> None:
        (self._toggle if self.model.start == "superposition" else self._start_from)(level)

    def _start_from(self, level: int) -> None:
        self._begin(start="level", level=level)

    def _toggle(self, level: int) -> None:
        """A level that is added is as large as the largest. The last one cannot be taken out."""
        chosen = self._chosen
        if not chosen.pop(level, 0):
            chosen[level] = max(map(abs, chosen.values()), default=1)
        if chosen:
            self._begin(
                start="superposition", superposition=[chosen.get(v, 0) for v in range(max(chosen) + 1)]
            )

    @by_hand()
    def _begin(self, **start: object) -> None:
        """At rest and on the grid, since levels of a well need not fit in any moving basis."""
        if self._drawn is not None and self._drawn is self._current:
            model = self.model
            with model.hold_trait_notifications():
                for name, value in start.items():
                    setattr(model, name, value)
                model.shift, model.packet.p0, model.adiabatic = 0.0, 0.0, None
                found, potential = self._drawn.levels, self._drawn.result.potential
                model.well, model.near, model.method = None, found.well.centre, "grid"
                if names := curve_names(potential):
                    model.curve = names[found.curve]
                elif found.potential != field_free(potential, 0.0):
                    model.well = found.potential
