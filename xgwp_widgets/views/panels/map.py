"""A map of where the method holds, or of what a run gives, over one or two parameters."""

import contextlib
from collections.abc import Callable
from functools import partial

import ipywidgets as w
import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Limits
from ...base.units import labelled
from ...models.event_loop import EventLoop
from ...models.simulation import Simulation
from ...models.solving import by_hand, limits_for
from ...models.verdict import advised
from ...plots.captions import caption
from ...plots.measures import ERROR, MEASURES, scale_of, usual_measure
from ...plots.plot import Plot
from ...plots.sweep_map import BLANK_MAP, curve_of, heat_map
from ...results.plane_result import is_in_plane
from ...results.result import Result, run_of
from ...scenarios.names import WHOLE_NUMBERS, coordinate_numbers
from ...scenarios.scenario import Scenario
from ...scenarios.sweep import Measure, Sweep, swept
from ...scenarios.transmission import Transmission, transmission
from ..dispatch import put
from ..parts import menu, row, show, text
from .panel import HEIGHT, Panel

_SHAPE, _ALONE = (11, 9), 25  # cells across and up, and points for one parameter
_DRAWING = "Drawing the map…"
_UNASKED = 0.5  # seconds for one run, above which no map is drawn until it is asked for

Progress = Callable[[int, int], None]


class MapPanel(Panel):
    """The error or another quantity, over one or two parameters.

    Parameters
    ----------
    model
        The model to sweep. A click on a cell loads that cell's settings into it.
    sweep
        What ``xw.sweep`` returned. By default it sweeps across the sliders' ranges, when first shown and
        on request. Either way, the sweep on show is kept as ``sweep``.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> found = xw.sweep(model, over={"x0": [1, 2]}, measure=lambda run: run.mean_x[-1], progress=False)
    >>> print(xw.MapPanel(model, found).columns()["Measured"].round(3))  # x₀ cos t
    [-1. -2.]
    """

    def __init__(self, model: Simulation, sweep: Sweep | None = None) -> None:
        self.sweep = sweep if sweep is None else checks.instance("sweep", sweep, Sweep)
        if sweep is not None and sweep.measured is not None and sweep.measured.shape != sweep.error.shape:
            raise ValueError(f"sweep must have measured one number for each cell, got {sweep.measured.shape}")
        self._given, self._made_from = sweep, None if sweep is None else sweep.scenario
        self._plot: Plot | None = None  # of the sweep
        super().__init__(model)
        if sweep is not None:
            self._draw_map("Measured", sweep)

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Map", 2 * HEIGHT - 90)
        figure.draw(BLANK_MAP)
        self._caption, self._swept_identity = w.HTML(), self._identity
        self._cover = figure.clickable_cells(self._load)
        self._sweeping = self._job()
        self._offered_for: Result | None = None
        self._usual = ""
        self._shows = menu([(name, name) for name in (ERROR, *MEASURES)], "The quantity to draw", "Show")
        self._axes = [
            menu([], f"The parameter that changes {way.lower()} the map", way, "170px")
            for way in ("Across", "Up")
        ]
        self._progress = w.IntProgress(layout={"width": "120px", "display": "none"})
        go = self._button(
            "Draw the map", "Solve for every cell, over the ranges of these sliders", self._start
        )
        self._passing = self._button(
            "Transmission against energy",
            "Throw the packet at many speeds, and draw the share that ends beyond the marker",
            self._start_transmission,
        )
        return [
            row(self._shows, *self._axes, go),
            row(self._passing, self._progress),
            figure.widget,
            self._caption.add_class("xw-with-plots"),
        ]

    def _forget(self) -> None:
        self._offered_for = None
        self._drop_other_problems()

    def _drop_other_problems(self) -> None:
        """A map that was drawn here, or is on its way, goes with its problem. One that was passed in stays."""
        if self._swept_identity != self._identity:
            self._swept_identity = self._identity
            self._sweeping.cancel()
            show(self._progress, False)
            if self.sweep is not self._given:
                self.sweep = self._plot = None

    def _say(self, words: str) -> None:
        put(self._caption, value=text(words))

    def _update(self, run: Result) -> None:
        if run is self._offered_for:
            return
        self._offered_for, problem = run, run_of(run).problem
        self._drop_other_problems()
        self._offer_parameters(run)
        show(self._passing, not is_in_plane(run))
        if self._usual != (usual := usual_measure(run)):
            self._usual = self._shows.value = usual
        seconds = self._link.seconds_to_solve
        if self.sweep is None and (problem.steady or (seconds <= _UNASKED and not is_in_plane(run))):
            self._start()
        elif self._sweeping.waiting:
            self._withhold(_DRAWING)
        elif self.sweep is None:
            self._withhold(f"Each point takes about {seconds:.1f} s. Choose what to show, and draw the map.")
        elif self._plot:
            self._draw((self._plot,))
            if not self._belongs(self.sweep):
                self._withhold(
                    "This map belongs to other settings. Click a cell to go back to them, or draw it again."
                )

    def _offer_parameters(self, run: Result) -> None:
        """Fill the menus for the axes, and choose the likeliest in any menu whose entries are new."""
        model, start = self.model, self._link.start_numbers
        curve = [
            *(f"potential.{name}" for name in run.potential.parameters),
            *coordinate_numbers(model.coordinate),
        ]
        names = *curve, *start, "t_final", "basis_size"
        options = tuple((caption(name, model.units, run.potential), name) for name in names)
        thrown = run_of(run).solver.exact and not is_in_plane(run) and model.packet.p0
        firsts = start[1 if thrown else 0], [*curve, start[0 if thrown else 1]][0]
        if not run_of(run).problem.steady:  # each run is slow, so one parameter will do
            ranged = (name for name in self._link.ranged if name in curve)
            firsts = next(ranged, start[1] if thrown else [*curve, *start][0]), ""
        for axis, own, first in zip(self._axes, (options, (*options, ("nothing", ""))), firsts, strict=True):
            if axis.options != own:
                axis.options, axis.value = own, first

    def _belongs(self, found: Sweep) -> bool:
        """Whether the model differs from it in nothing but what was swept."""
        with contextlib.suppress(ValueError):
            stretched = found.at(*[0] * len(found.names)).t_final != found.scenario.t_final
            names = (*found.names, "t_final") if stretched else found.names
            as_swept = {name: found.scenario[name] for name in names}
            own = self.model.scenario.replace(**as_swept).replace(note="")
            return any(own == made.replace(note="") for made in (found.scenario, self._made_from) if made)
        return False

    @property
    def _limits(self) -> Limits:
        result, limits = self.model.result, self.model.limits
        return limits_for(run_of(result).problem, limits) if result else limits

    def _start(self) -> None:
        model, shows = self.model, self._shows.value
        names = list(dict.fromkeys(axis.value for axis in self._axes if axis.value))
        over: dict[str, Array] = {}
        for name, count in zip(names, _SHAPE if len(names) > 1 else [_ALONE], strict=False):
            values = np.linspace(*self._link.slider_range(name), count)
            over[name] = np.unique(values.round()) if name in WHOLE_NUMBERS else values
        measure: Measure | None = partial(MEASURES[shows][1], model.marker) if shows in MEASURES else None
        title, limits = labelled(shows, MEASURES[shows][0] if measure else "", model.units), self._limits

        def work(scenario: Scenario, progress: Progress) -> Sweep:
            if scenario.method == "grid" and scenario.tolerance is None:  # no more than the eye can see
                scenario = scenario.replace(tolerance=3e-3)
            return swept(scenario, over, measure, None, progress, limits)

        scale = scale_of(MEASURES[shows][0], model.result) if measure and model.result else 0.0
        self._run(title, work, scale)

    def _start_transmission(self) -> None:
        result, marker, limits = self.model.result, self.model.marker, self._limits
        if result is not None:
            self._run(
                "Transmission",
                lambda scenario, progress: transmission(scenario, result, marker, limits, progress),
            )

    def _run(
        self, title: str, work: Callable[[Scenario, Progress], Sweep | Transmission], scale: float = 0.0
    ) -> None:
        if self.model.problem:
            return  # the panel says why already
        scenario, loop = self.model.scenario, EventLoop.current()

        def progress(done: int, total: int) -> None:
            if loop:
                loop.call(lambda: put(self._progress, max=total, value=done))

        def done(found: Sweep | Transmission | Exception) -> None:
            show(self._progress, False)
            if isinstance(found, Exception):
                self._fail(found)
                return
            self._made_from = scenario
            self._draw_map(title, found, scale)

        show(self._progress, True)
        self._withhold(_DRAWING)
        self._sweeping.start(lambda: work(scenario, progress), done, delay=0)

    def _draw_map(self, title: str, outcome: Sweep | Transmission, scale: float = 0.0) -> None:
        found, energies, top = outcome if isinstance(outcome, Transmission) else (outcome, None, None)
        self.sweep, shape = found, (*found.error.shape, 1)[:2]
        if found.measured is not None and len(found.names) == 1:
            plot = curve_of(found, title, energies, top, scale)
            self._cover(found.values[0] if energies is None else energies, np.array(plot.y.limits))
        else:
            plot = heat_map(found, title, scale)
            self._cover(np.arange(shape[0], dtype=float), np.arange(shape[1] + 1) - 0.5)
        self._plot, self._offered_for = plot, None
        self._say("Click a cell to load it.")
        self._follow()

    def _on_paper(self, plot: Plot, kind: str) -> bytes:
        from ...plots import figures  # which loads matplotlib

        assert self.sweep
        return figures.as_file(figures.of_sweep(self.sweep, plot), kind)

    @by_hand()
    def _load(self, across: int, up: int) -> None:
        assert self.sweep is not None
        index = (across, up)[: len(self.sweep.names)]
        if not (problem := str(self.sweep.problems[index])):
            self._link.take(self.sweep.at(*index))
            self._say(f"Loaded the cell with error {self.sweep.error[index]:.2g}.")
        else:
            self._say(f"This cell failed: {advised(self.model, problem)}")
