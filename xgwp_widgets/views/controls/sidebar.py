"""The Explorer's settings: the few that matter at first, and all of them on request."""

from collections.abc import Iterator

import ipywidgets as w

from ...models.simulation import Simulation
from ...presets.leading import AMPLITUDES, METHOD, leading
from ...scenarios.names import START_NUMBERS
from ...system.packet import first_packet
from ..closing import free
from ..dispatch import put
from ..view import View
from .amplitudes import AmplitudeControls, AmplitudeSizes
from .holding import HoldingMarks
from .marker import MarkerSlider
from .packet import PacketControls
from .potential import PotentialControls, Row, Words
from .run import MethodMenu, RunControls, has_basis
from .slider import Slider

_LEVELS = "levels"  # the row for the amplitudes of a superposition
#: The row that says which start of its kind it is.
_OF_START = {"level": "level", "thermal": "temperature", "superposition": _LEVELS}


class LeadingControls(PotentialControls):
    """The formulas, and the settings that matter most. Any other joins them once it has been changed."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        self._shown: set[str] = set()
        self._loads = -1
        super().__init__(model)

    def _rows(self) -> list[Row]:
        model = self.model
        if self._loads != self._link.loads:
            self._loads, self._shown = self._link.loads, set(leading(self._link.anew))
        rows = [*super()._rows(), *START_NUMBERS[model.start], "t_final"]
        self._shown.update(
            row for row in rows if isinstance(row, str) and row not in self._shown and self._changed(row)
        )
        self._shown.update(
            ["basis_size", *_OF_START.values()], [METHOD] * (model.method != self._link.loaded.method)
        )
        self._shown.update(
            [AMPLITUDES] * (model.packet.amplitudes != first_packet(self._link.loaded.packet).amplitudes)
        )
        rows += ["basis_size"] * has_basis(model)
        rows += (
            [AMPLITUDES] * (model.start == "packet") + [_LEVELS] * (model.start == "superposition") + [METHOD]
        )
        return [row for row in rows if isinstance(row, Words) or row in self._shown]

    def _changed(self, name: str) -> bool:
        try:
            return bool(self.model[name] != self._link.loaded[name])
        except ValueError:  # code has put another potential in place of the loaded one
            return False

    def _make(self, row: Row) -> w.Widget:
        others = {AMPLITUDES: AmplitudeSizes, _LEVELS: AmplitudeControls, METHOD: MethodMenu}
        if isinstance(row, Words):
            return super()._make(row)
        return others[row](self.model) if row in others else super()._make(row).add_class("xw-explained")


def _sliders_in(widget: w.Widget) -> Iterator[Slider]:
    if isinstance(widget, Slider):
        yield widget
    elif isinstance(widget, w.Box) and widget.layout.display != "none":
        for child in widget.children:
            yield from _sliders_in(child)


class Sidebar(View):
    """Only the controls on show exist, since each one slows the opening of the page and every step."""

    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._box = w.VBox(layout={"overflow": "visible", "flex": "0 0 auto"})
        self._more = self._button("", "Show every setting, or only those that matter most", self._turn)
        self._marks = HoldingMarks(model, lambda: list(_sliders_in(self._box)))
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
            self._marks._follow()
            put(self._more, description="▸ More settings" if folded else "▾ Fewer settings")
            put(self._box, _dom_classes=() if folded else ("xw-unfolded",))
            for controls in before:
                free(controls)
