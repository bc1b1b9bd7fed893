"""How a problem is to be solved."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from .. import checks
from ..doubts import WRONG
from ..hermite import MAX_BASIS
from .potential import MAX_ORDER

METHODS = ("xgwp", "gwp", "grid", "auto")
ELEMENTS = ("collocation", "exact")


@dataclass(frozen=True)
class Settings:
    """The keywords of ``propagate`` that choose the method, checked."""

    basis_size: int | str = "auto"
    method: str = "xgwp"
    elements: str = "collocation"
    taylor_order: int | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        if not isinstance(self.basis_size, str):
            store("basis_size", checks.integer("basis_size", self.basis_size, 1, MAX_BASIS))
        elif self.basis_size != "auto":
            raise ValueError(f"basis_size must be an integer or 'auto', got {checks.shown(self.basis_size)}")
        checks.choice("method", self.method, METHODS)
        checks.choice("elements", self.elements, ELEMENTS)
        if self.taylor_order is not None:
            store("taylor_order", checks.integer("taylor_order", self.taylor_order, 2, MAX_ORDER))
        if self.tolerance is not None:
            store("tolerance", checks.real("tolerance", self.tolerance))
            if not 1e-12 <= self.tolerance < 1:
                raise ValueError(f"tolerance must be at least 1e-12 and below 1, got {self.tolerance}")

    @classmethod
    def of(cls, holder: Any) -> "Settings":
        """From the attributes of the same names on a scenario or a model."""
        return cls(**{name: getattr(holder, name) for name in SETTINGS})

    @property
    def aim(self) -> float:
        """The error at which an automatic basis or grid aims."""
        return self.tolerance or 1e-4

    @property
    def threshold(self) -> float:
        """The error above which a run is not trusted."""
        return self.tolerance or WRONG


SETTINGS = tuple(field.name for field in fields(Settings))
