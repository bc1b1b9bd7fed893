"""The choice of a line, a ring or a radius."""

import ipywidgets as w

from ...system.coordinates import Coordinate, Radial, Ring
from ...system.quantities import worked_out
from ..parts import menu, show, text_box


class CoordinateOptions(w.HBox):
    def __init__(self) -> None:
        self.kind = menu(
            [("a line", type(None)), ("a ring", Ring), ("a radius", Radial)],
            "What x is in the next formula or table. A ring's ends are joined. A radius is above 0, and has a slider for l",
            "Coordinate",
        )
        self.period = text_box(
            "Period", "2π", "The length of the ring, which is shown from −period/2 to period/2", "160px"
        )
        self._followed: tuple[Coordinate | None, int] = None, -1
        self.kind.observe(lambda _: show(self.period, self.kind.value is Ring), "value")
        show(self.period, False)
        super().__init__([self.kind, self.period])

    def follow(self, coordinate: Coordinate | None, loads: int) -> None:
        """Show a model's coordinate, if that or its problem is new."""
        if self._followed != (coordinate, loads):
            self._followed, self.kind.value = (coordinate, loads), type(coordinate)
            own = isinstance(coordinate, Ring) and coordinate != Ring() and coordinate.period
            self.period.value = f"{own:.12g}" if own else "2π"

    def chosen(self) -> Coordinate | None:
        if self.kind.value is Ring:
            return Ring(worked_out("the period", self.period.value.strip() or "2π"))
        if self.kind.value is Radial:
            return self._followed[0] if isinstance(self._followed[0], Radial) else Radial()
        return None
