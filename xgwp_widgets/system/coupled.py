"""Several curves, and the couplings between them."""

import copy
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from . import naming
from .curves import Constant
from .formula import Formula
from .potential import InTime, Potential, Sampled, as_potential

MAX_CURVES = 4
_WALL = 1e300


def _entry(name: str, value: object) -> Potential:
    entry = as_potential(value) if callable(value) else Constant(checks.real(name, value))
    if isinstance(entry, Coupled):
        raise TypeError(f"{name} must be one curve, got a Coupled: list all the curves in a single Coupled")
    return entry


class Coupled(Potential):
    """Diabatic curves and the couplings between them. Called at x, it gives their matrix.

    A name that has the same value in every formula that uses it is one parameter. Any other name that an
    earlier curve has taken gets a suffix, as in a sum.

    Parameters
    ----------
    curves
        Two to four, by name. Each is an energy: a potential, a plain function or a number. It may depend on time.
    couplings
        Energies of the same kinds, by pairs of names. They are real and work both ways. Those left out are 0.

    Examples
    --------
    >>> from xgwp_widgets import Harmonic
    >>> system = Coupled({"ground": Harmonic(1), "excited": Harmonic(1, 2)}, {("ground", "excited"): 0.5})
    >>> system(0).tolist()
    [[0.0, 0.5], [0.5, 2.0]]
    """

    def __init__(
        self, curves: Mapping[str, object], couplings: Mapping[tuple[str, str], object] | None = None
    ) -> None:
        curves = checks.mapping("curves", curves)
        self._names = tuple(checks.instance("a curve's name", name, str) for name in curves)
        checks.integer("the number of curves", len(self._names), 2, MAX_CURVES)
        entries = {(k, k): _entry(f"the curve {name!r}", curves[name]) for k, name in enumerate(self._names)}
        for pair, coupling in checks.mapping("couplings", {} if couplings is None else couplings).items():
            if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
                raise ValueError(
                    f"a coupling must be between two different curves, as in ('a', 'b'), got {checks.shown(pair)}"
                )
            ends = [checks.choice("a coupled curve", name, self._names) for name in pair]
            first, second = map(self._names.index, ends)
            if (first, second) in entries or (second, first) in entries:
                raise ValueError(f"the coupling {pair} is given twice: it works both ways, so give it once")
            entries[first, second] = _entry(f"the coupling {pair}", coupling)
        self._places, self._entries = tuple(entries), tuple(entries.values())
        formulas = [entry.parameters for entry in self._entries if isinstance(entry, Formula)]
        values = {pair for own in formulas for pair in own.items()}
        counts = Counter(name for name, _ in values)
        self._shared = frozenset(name for name, count in counts.items() if count == 1)

    @property
    def curves(self) -> Mapping[str, Potential]:
        """The diabatic curves, by name."""
        return MappingProxyType(dict(zip(self._names, self._curves, strict=True)))

    @property
    def couplings(self) -> Mapping[tuple[str, str], Potential]:
        """The off-diagonal elements of the matrix, by pairs of names."""
        pairs, names = zip(self._places, self._entries, strict=True), self._names
        return MappingProxyType({(names[i], names[j]): entry for (i, j), entry in pairs if i != j})

    @property
    def _curves(self) -> tuple[Potential, ...]:
        return self._entries[: len(self._names)]

    @property
    def _sharing(self) -> set[tuple[int, str]]:
        formulas = [k for k, entry in enumerate(self._entries) if isinstance(entry, Formula)]
        return set(itertools.product(formulas, self._shared))

    @property
    def parameters(self) -> dict[str, float]:
        """The numbers that a slider can change, in all curves and couplings, by name."""
        return naming.parameters_of(self._entries, self._sharing)

    def _with(self, changed: Iterable[Potential]) -> "Coupled":
        system = copy.copy(self)
        system._entries = tuple(changed)
        return system

    def _replace(self, parameters: dict[str, float]) -> Potential:
        return self._with(naming.replaced(self._entries, parameters, self._sharing))

    def _parts(self) -> tuple[Potential, ...]:
        return self._entries

    def _matrix(self, values: list[Array]) -> Array:
        """With the two axes for curves last."""
        matrix = np.zeros((*np.broadcast_shapes(*map(np.shape, values)), len(self._names), len(self._names)))
        for (i, j), own in zip(self._places, values, strict=True):
            matrix[..., i, j] = matrix[..., j, i] = own
        return matrix

    def _derivative(self, x: Array, order: int) -> Array:
        return self._matrix([entry._derivative(x, order) for entry in self._entries])

    def _on(self, x: Array) -> InTime:
        entries = [entry._on(x) for entry in self._entries]
        return lambda t: self._matrix([entry(t) for entry in entries])

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        return self._matrix([entry._over(x, y, t) for entry in self._entries])

    def __repr__(self) -> str:
        return f"Coupled({dict(self.curves)}, {dict(self.couplings)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Coupled) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self._names, self._entries))


def parameters_by_entry(system: Coupled) -> list[list[str]]:
    """The names for each curve, and then for each coupling."""
    return naming.names_by_part(system._entries, system._sharing)


def curve_names(potential: Potential) -> tuple[str, ...]:
    """It is empty for a potential that is one curve."""
    return potential._names if isinstance(potential, Coupled) else ()


def curve_index(potential: Potential, name: str | None) -> int:
    """With no name, the first."""
    if name is None:
        return 0
    if not (names := curve_names(potential)):
        raise ValueError(
            f"curve needs a Coupled potential, but this one is a single curve, got {checks.shown(name)}"
        )
    return names.index(checks.choice("curve", name, names))


def curves_of(potential: Potential) -> tuple[Potential, ...]:
    return potential._curves


def couplings_of(potential: Potential) -> tuple[Potential, ...]:
    return tuple(potential.couplings.values()) if isinstance(potential, Coupled) else ()


def with_curves(potential: Potential, change: Callable[[Potential], Potential]) -> Potential:
    """With the change made to each curve, and to no coupling."""
    if not isinstance(potential, Coupled):
        return change(potential)
    return potential._with([*map(change, curves_of(potential)), *couplings_of(potential)])


def matrices_on(potential: Potential, x: Array) -> InTime:
    """The function of t that gives U at these points, with two more axes for the curves."""
    values = potential._on(x)
    return values if isinstance(potential, Coupled) else lambda t: values(t)[..., None, None]


def adiabatic_curves(matrices: Array) -> tuple[Array, Array]:
    """The eigenvalues, lowest first, and the eigenvectors as columns. A wall counts as very high."""
    identity = np.eye(matrices.shape[-1])
    finite = np.where(np.isfinite(matrices), matrices, _WALL * identity)
    # Where curves run together, a coupling far below their rounding still decides the eigenvectors.
    lowest = np.einsum("...cc->...c", finite).min(axis=-1, keepdims=True)
    heights, vectors = np.linalg.eigh(finite - lowest[..., None] * identity)
    return heights + lowest, vectors


@dataclass(frozen=True)
class AdiabaticCurve(Sampled):
    """One eigenvalue of coupled curves that do not change with time."""

    system: Potential
    index: int

    def _values(self, x: Array) -> Array:
        heights = adiabatic_curves(self.system._derivative(x, 0))[0][..., self.index]
        return np.where(heights < _WALL / 2, heights, np.inf)

    def _parts(self) -> tuple[Potential, ...]:
        return (self.system,)

    def _with(self, changed: Iterable[Potential]) -> Potential:
        (system,) = changed
        return AdiabaticCurve(system, self.index)
