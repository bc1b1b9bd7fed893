"""A slider for one number of the model."""

import ipywidgets as w

from ...models.advice import for_screen
from ...models.simulation import Simulation
from ...plots.captions import caption, meaning
from ...presets.leading import own_meaning
from ...results.result import run_of
from ...scenarios.names import WHOLE_NUMBERS, for_name
from ...scenarios.scenario import check_range
from ..dispatch import put
from ..view import View
from .track import Track, round_step

_LETTERS = 15  # that fit in a label of the usual width


class Slider(View):
    """A slider for one number of a model.

    Parameters
    ----------
    model
        The model to change.
    name
        That of a parameter of the potential, such as "D", or "x0", "t_final", "basis_size" or any other number.
    span
        Its (low, high) in the model's units, by default from the model's ``ranges``. A value beyond that,
        typed or from code, widens it.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> slider = xw.Slider(xw.Simulation(xw.Harmonic(k=2)), "k", span=(0.5, 4))
    >>> slider.model["k"]
    2.0
    """

    def __init__(self, model: Simulation, name: str, span: tuple[float, float] | None = None) -> None:
        span = span if span is None else check_range(name, span)
        super().__init__(model)
        self._name, self._span, self._ends = self._link.full_name(name), span, (0.0, 1.0)
        self._usual_ends = self._ends
        self._setup: object = None
        self._placed: object = None
        kind = w.IntSlider if self._name in WHOLE_NUMBERS else Track
        self._slider = kind(layout={"width": "auto", "height": "24px", "margin": "1px 2px"})
        self._on(self._slider, self._set)
        self._on_typed(self._slider, self._take_typed)
        self._build(self._slider)

    def _take_typed(self, value: float) -> None:
        """The range is then as wide as this value needs, so that correcting a slip undoes its widening too."""
        self.model[self._name] = for_name(self._name, value)
        self._ends, self._placed = self._usual_ends, None
        self._follow()

    def _set(self, value: float) -> None:
        try:
            self.model[self._name] = value
        except ValueError as error:  # a range may reach values that the model refuses, such as a width of 0
            self._follow()
            self._refuse(for_screen(str(error)))

    def _refresh(self) -> None:
        model, slider = self.model, self._slider
        try:
            value = model[self._name]
        except ValueError:  # a parameter of a potential that has been replaced
            put(slider, disabled=True)
            self._setup = None
            return
        if value == "auto" and model.result:
            value = run_of(model.result).solution.basis_size
        if isinstance(value, tuple):  # the slider sets both modes, or both masses
            value = max(value)
        setup = self._link.loads, model.ranges, model.units
        if setup == self._setup and value == self._placed == slider.value:
            return
        self._placed = value
        if setup != self._setup:
            self._setup, self._ends = setup, self._span or self._link.slider_range(self._name)
            self._usual_ends, potential = self._ends, self._link.loaded_potential
            put(
                slider,
                description=caption(self._name, model.units, potential),
                tooltip=own_meaning(self._link.loaded, self._name) or meaning(self._name, potential),
                disabled=False,
            )
            put(slider.style, description_width="120px" if len(slider.description) > _LETTERS else "104px")
        value = value if isinstance(value, int | float) else self._ends[0]
        low, high = self._ends = min(self._ends[0], value), max(self._ends[1], value)
        if isinstance(slider, Track):
            slider.place(value, low, high, round_step(high - low))
            slider.digits()
        else:
            put(slider, min=min(int(low), slider.min), max=max(int(high), slider.max))
            put(slider, value=int(value))
            put(slider, min=int(low), max=int(high))


class InnerSlider(Slider):
    """A slider within a view, which brings the style sheet for it."""

    _styled = False
