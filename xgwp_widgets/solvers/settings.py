"""How a problem is to be solved."""

from dataclasses import dataclass, fields
from functools import partial

from ..base import checks
from ..base.hermite import MAX_BASIS
from ..base.warnings import WRONG
from ..system.potential import MAX_ORDER
from ..system.problem import Problem


class Unnamed(str):
    """The default method. It equals "xgwp", but gives way to the grid where XGWP cannot take a problem."""


UNNAMED = Unnamed("xgwp")
METHODS = ("xgwp", "gwp", "grid", "auto")
ELEMENTS = ("collocation", "exact")
DEFAULT_ERROR = 1e-4
#: A number of states, or in the plane one for each mode, or "auto".
BasisSize = int | tuple[int, int] | str
#: Enough states for a picture of their populations, or more if the start needs them to this error.
_PROJECTION_SIZE, _PROJECTION_ERROR = 32, 1e-3


@dataclass(frozen=True)
class Settings:
    """The keywords of ``propagate`` that choose the method, checked."""

    basis_size: BasisSize = "auto"
    method: str = UNNAMED
    elements: str = "collocation"
    taylor_order: int | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        if not isinstance(self.basis_size, str):
            size = partial(checks.integer, low=1, high=MAX_BASIS)
            store("basis_size", checks.one_or_two("basis_size", self.basis_size, size))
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
    def of(cls, holder: object) -> "Settings":
        """From the attributes of the same names on a scenario or a model."""
        return cls(**{name: getattr(holder, name) for name in SETTINGS})

    @property
    def method_named(self) -> bool:
        return not isinstance(self.method, Unnamed)

    @property
    def fixed_size(self) -> int | None:
        """The basis size, unless it is left to the solver."""
        return self.basis_size if isinstance(self.basis_size, int) else None

    @property
    def basis_is_free(self) -> bool:
        """Whether the user has chosen no approximation, so that only the right answer will do."""
        return self.basis_size == "auto" and self.taylor_order is None

    def projection_size(self, problem: Problem) -> int:
        """How many moving states a solution is projected on, if it has none of its own."""
        return self.fixed_size or max(_PROJECTION_SIZE, problem.size_for(_PROJECTION_ERROR))

    @property
    def wanted_error(self) -> float:
        """The error at which an automatic basis or grid aims."""
        return self.tolerance or DEFAULT_ERROR

    @property
    def trusted_error(self) -> float:
        """The error above which a run is not trusted."""
        return self.tolerance or WRONG


SETTINGS = tuple(field.name for field in fields(Settings))
