"""The Explorer's settings: the few that matter at first, and all of them on request."""

from collections.abc import Iterator

import ipywidgets as w
import traitlets

from ...models.advice import for_screen
from ...models.simulation import Simulation
from ...presets.leading import AMPLITUDES, METHOD, leading
from ...system.packet import first_packet
from ..closing import free
from ..dispatch import put
from ..view import View
from .amplitudes import AmplitudeControls, AmplitudeSizes
from .green_bands import GreenBands
from .marker import MarkerSlider
from .packet import PacketControls
from .potential import PotentialControls, Row, Words
from .run import AutomaticSize, MethodMenu, RunControls, has_basis
from .slider import Slider

# The rows for the amplitudes of a superposition, and for "auto size".
_LEVELS, _AUTOMATIC = "levels", "automatic"
_ALWAYS = "basis_size", "level", "temperature", _LEVELS  # where they apply
_ADVISED = {"“Final time”": "t_final", "“Solve by”": METHOD, "“x₀”": "packet.x0", "“Width”": "packet.width"}


class LeadingControls(PotentialControls):
    """The formulas, and the settings that matter most. Any other joins them once it is changed, or advice names it."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        self._shown: set[Row] = set()
        self._loads = -1
        super().__init__(model)

    def _rows(self) -> list[Row]:
        model = self.model
        if self._loads != self._link.loads:
            self._loads, self._shown = self._link.loads, {*leading(self._link.baseline), *_ALWAYS}
        rows = [
            *super()._rows(),
            *self._link.start_numbers,
            "t_final",
            *["basis_size", _AUTOMATIC] * has_basis(model),
            *{"packet": [AMPLITUDES], "superposition": [_LEVELS]}.get(model.start, [])
            * (not self._link.in_plane),
            METHOD,
        ]
        self._shown.update(["shift"] * ("packet.x0" in self._shown))  # which does the same for levels
        advice = for_screen(model.problem) if model.problem else ""
        self._shown.update(row for label, row in _ADVISED.items() if label in advice)
        self._shown.update(
            row for row in set(rows) - self._shown if isinstance(row, Words) or self._changed(row)
        )
        return [row for row in rows if row in self._shown]

    def _changed(self, name: str) -> bool:
        model, loaded = self.model, self._link.loaded
        if name == METHOD:
            return model.method != loaded.method
        if name == _AUTOMATIC:
            return model.basis_size == "auto"
        if name == AMPLITUDES:
            return model.packet.amplitudes != first_packet(loaded.packet).amplitudes
        try:
            return bool(model[name] != loaded[name])
        except ValueError:  # code has put another potential in place of the loaded one
            return False

    def _make(self, row: Row) -> w.Widget:
        others = {
            AMPLITUDES: AmplitudeSizes,
            _LEVELS: AmplitudeControls,
            METHOD: MethodMenu,
            _AUTOMATIC: AutomaticSize,
        }
        if isinstance(row, Words):
            return super()._make(row)
        return others[row](self.model) if row in others else super()._make(row).add_class("xw-explained")


def _sliders_in(widget: w.Widget) -> Iterator[Slider]:
    if isinstance(widget, w.Box) and widget.layout.display != "none":
        if isinstance(widget, Slider):
            yield widget
        for child in widget.children:
            yield from _sliders_in(child)


class Sidebar(View):
    """Only the controls on show exist, since each one slows the opening of the page and every step."""

    _styled = False

    folded = traitlets.Bool(True)

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._box = w.VBox(layout={"overflow": "visible", "flex": "0 0 auto"})
        self._more = self._button("", "Show every setting, or only those that matter most", self._turn)
        self._marks = GreenBands(model, lambda: list(_sliders_in(self._box)))
        self._build(self._marks, self._box, self._more.add_class("xw-more"))
        self.fold(True)

    def _turn(self) -> None:
        self.fold(not self.folded)

    def fold(self, folded: bool) -> None:
        self.folded, before = folded, self._box.children
        kinds = (
            [LeadingControls] if folded else [PotentialControls, PacketControls, RunControls, MarkerSlider]
        )
        with self._link.lock:
            self._box.children = [kind(self.model) for kind in kinds]
            self._box.children[0]._box.observe(self._marks._follow, "children")
            self._marks.start_afresh()
            put(self._more, description="▸ More settings" if folded else "▾ Fewer settings")
            for controls in before:
                free(controls)
