"""Green bands on the sliders' tracks, where the run would converge, and the key to them."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets as w
import traitlets

from ...base.warnings import CONVERGED
from ...models.converged_range import ConvergedRange, Span, error_of, search
from ...models.job import REST
from ...models.simulation import Simulation
from ...models.solving import SOLVING
from ...results.result import run_of
from ..dispatch import put
from ..script import Message, Script, asset, source
from ..view import View
from .slider import Slider

_DELAY = 1.5 * REST  # so that the exact density and the film begin first
_KEYS = {
    "found": "The result is accurate in the green range",
    "cure": "Move a slider into the green to mend it",
    "working": "Finding the accurate (green) ranges…",
    "none": "No accurate range found on these sliders",
}


class _Painter(Script):
    _esm, _css = source("controls/green_bands.js"), asset("controls/green_bands.css")


class _Marks(w.Widget):
    """``bands`` has the stretches and their words, by the id of each slider that has been searched."""

    bands = traitlets.Dict().tag(sync=True)
    state = traitlets.Unicode("working").tag(sync=True)
    words = traitlets.Unicode().tag(sync=True)
    shown = traitlets.Bool().tag(sync=True)


def _in_words(stretches: Sequence[Span]) -> str:
    parts = [f"at {low:.4g}" if low == high else f"from {low:.4g} to {high:.4g}" for low, high in stretches]
    return f"Accurate {', and '.join(parts)}" if parts else "No accurate range found"


class GreenBands(View):
    """Marks the sliders that ``sliders`` returns. Call ``_follow`` when those change while the model does not.

    It searches only once a browser shows it, for one slider after another.
    """

    def __init__(self, model: Simulation, sliders: Callable[[], Sequence[Slider]]) -> None:
        super().__init__(model)
        self._sliders, self._marks, self._searching = sliders, _Marks(), self._job()
        self._found: dict[str, ConvergedRange] = {}
        self._inputs: dict[str, object] = {}  # those for which all that is found holds
        self._asked: tuple[str, Span] | None = None
        self._watched: list[w.Widget] = []
        self._in_browser = False
        self._in_basis = -1  # the count of loads at the last result, if that had a moving basis on a line
        self._build(_Painter(self._hear, self._marks, layout={"width": "auto", "margin": "0"}))

    def _hear(self, _: Message) -> None:
        with self._link.lock:
            self._in_browser = True
            self._follow()

    def start_afresh(self) -> None:
        """For other sliders, among which the work is shared anew."""
        self._found = {}
        self._ask(None)
        self._follow()

    def _refresh(self) -> None:
        model, before, self._inputs = self.model, self._inputs, self._link.inputs
        if changed := {n for n in {*before, *self._inputs} if before.get(n) != self._inputs.get(n)}:
            self._found = {name: found for name, found in self._found.items() if changed == {name}}
            self._ask(None)
        if model.result and not model.problem:
            on_grid = run_of(model.result).solver.exact
            self._in_basis = -1 if on_grid or self._link.in_plane else self._link.loads
        self._heed_result()
        self._show(_DELAY)

    def _present(self, name: str) -> dict[float, float]:
        """The model's own run, as one more that is known."""
        model, value = self.model, self._inputs[name]
        if model.result is None or model.problem == SOLVING or not isinstance(value, int | float):
            return {}
        return {value: math.inf if model.problem else error_of(model.result)}

    def _heed_result(self) -> None:
        """A band gives way to the status line, should that find a failure between two of the search's runs."""
        for name, found in self._found.items():
            for value, error in self._present(name).items():
                if error >= CONVERGED and found.covers(value):
                    self._found[name] = found.knowing(value, error)

    def _show(self, delay: float) -> None:
        """Send what is found, and ask for the first that is missing."""
        tracks = [
            (slider._name, slider._slider) for slider in self._sliders() if slider._name in self._inputs
        ]
        self._watch([track for _, track in tracks])
        bands, missing = {}, []
        for name, track in tracks:
            if found := self._found.get(name):
                bands[track.model_id] = {"stretches": found.stretches, "words": _in_words(found.stretches)}
            if not found or found.span != (track.min, track.max):
                missing.append((name, (track.min, track.max)))
        marked = any(band["stretches"] for band in bands.values())
        state = "working" if missing else "found" if marked else "none"
        if state == "found" and (
            self.model.problem or (self.model.result and error_of(self.model.result) >= CONVERGED)
        ):
            state = "cure"
        shown = bool(tracks) and self._in_basis == self._link.loads and self.model.method != "grid"
        # Not held for the burst, so that no band outlasts the picture that it belongs to.
        put(self._marks, bands=bands, state=state, words=_KEYS[state], shown=shown)
        wanted = shown and self._in_browser and self.model.problem != SOLVING
        self._ask(missing[0] if missing and wanted else None, delay)

    def _ask(self, question: tuple[str, Span] | None, delay: float = 0.0) -> None:
        if question == self._asked:
            return
        self._asked = question
        self._searching.cancel()
        if question:
            self._searching.later(partial(self._begin, *question), delay)

    def _begin(self, name: str, span: Span) -> None:
        """The settings have rested. Only now are they read as a scenario, which would slow a slider's step."""
        if self._inputs != self._link.inputs:  # a redraw was skipped, and is on its way
            self._asked = None
            return
        known = ConvergedRange(name, span, self._present(name))
        try:
            work = partial(search, self.model.scenario, known, self.model.limits, len(self._watched))
        except ValueError as refusal:  # as with no amplitudes
            self._take(known, refusal)
        else:
            self._searching.start(work, partial(self._take, known), 0.0)

    def _take(self, known: ConvergedRange, found: ConvergedRange | Exception) -> None:
        """A user's function may raise anything, and then no more is marked than was known."""
        self._asked = None
        if self._inputs == self._link.inputs:
            self._found[known.name] = found if isinstance(found, ConvergedRange) else known
            self._show(0.0)

    def _watch(self, tracks: list[w.Widget]) -> None:
        """A typed value can change a slider's range after this view has drawn."""
        if tracks != self._watched:
            for track in self._watched:
                track.unobserve(self._follow, ["min", "max"])
            for track in tracks:
                track.observe(self._follow, ["min", "max"])
            self._watched = tracks

    def _disconnect(self) -> None:
        self._watch([])
        super()._disconnect()
