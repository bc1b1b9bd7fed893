"""Fields in time: what all pulses offer, their sums, and the potentials that they make with a dipole."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.units import Units
from ..formula.jets import Jet
from . import naming
from .curves import Dipole
from .potential import (
    Expansion,
    InTime,
    Polynomial,
    Potential,
    Signal,
    Sum,
    as_potential,
    leaves,
    substituted,
)
from .tabulated import in_debye


class Field(Signal):
    """A pulse or several, as a function of time. Times a potential, a function of x or a number, it is a potential."""

    def __call__(self, t: ArrayLike) -> Numbers:
        """The field, as the energy that it gives to a dipole of 1.

        Parameters
        ----------
        t
            Times, in the run's unit: a number or an array.
        """
        return np.asarray(self._at(checks.array("t", t)))[()]

    @property
    def parameters(self) -> dict[str, float]:
        """The numbers that a slider can change, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, float)}

    @abstractmethod
    def _pulses(self) -> tuple["Waveform", ...]:
        """In the run's units."""

    @property
    def _in_laboratory_terms(self) -> bool:
        """Whether it is an electric field, which makes an energy of a dipole in debye."""
        return False

    def _at(self, t: Numbers) -> Numbers:
        return sum(pulse._at(t) for pulse in self._pulses())

    def _in_units(self, units: Units) -> "Field":
        return self

    def _as_potential(self) -> Potential:
        return Pulsed(None, self)

    def __mul__(self, profile: object) -> Potential:
        curve = as_potential(profile) if callable(profile) else Dipole(checks.real("the factor", profile))
        if curve._driven or curve._curves != (curve,):
            return curve * self._as_potential()
        return Pulsed(substituted(curve, in_debye) if self._in_laboratory_terms else curve, self)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Potential:
        return self._as_potential() / divisor

    def __neg__(self) -> Potential:
        return -self._as_potential()

    def __add__(self, other: object) -> "Field | Potential":
        if isinstance(other, Field):
            return Train(members(self) + members(other))
        return self._as_potential()._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: object) -> Potential:
        return self._as_potential()._plus(other, -1.0)

    def __rsub__(self, other: object) -> Potential:
        return (-self)._plus(other, 1.0)


class Waveform(Field):
    """One pulse, in the run's units, with what the solvers and the pictures need to know of it."""

    def _pulses(self) -> tuple["Waveform", ...]:
        return (self,)

    @abstractmethod
    def _envelope(self, t: Numbers) -> Numbers: ...

    @abstractmethod
    def _landmarks(self) -> list[float]:
        """Step boundaries: time steps that end on each of these cannot miss any of it."""

    def _jumps(self) -> list[float]:
        return []

    @property
    @abstractmethod
    def _highest_frequency(self) -> float:
        """That of its carrier, where it is strong."""

    @property
    @abstractmethod
    def _end(self) -> float:
        """When it is all but over."""


@dataclass(frozen=True)
class Train(Field):
    """The sum of some pulses, such as a pump and a probe."""

    members: tuple[Field, ...]

    @property
    def parameters(self) -> dict[str, float]:
        return naming.parameters_of(self.members)

    def _replace(self, parameters: dict[str, float]) -> Field:
        return Train(tuple(naming.replaced(self.members, parameters)))

    @property
    def _in_laboratory_terms(self) -> bool:
        return any(member._in_laboratory_terms for member in self.members)

    def _pulses(self) -> tuple[Waveform, ...]:
        return tuple(pulse for member in self.members for pulse in member._pulses())

    def _in_units(self, units: Units) -> Field:
        return Train(tuple(member._in_units(units) for member in self.members))


_ONE = Polynomial([1])


@dataclass(frozen=True)
class Pulsed(Potential):
    """A ``profile`` in x, or else 1, times a field."""

    profile: Potential | None
    field: Field

    _driven = True

    @property
    def _shape(self) -> Potential:
        return self.profile or _ONE

    @property
    def _factors(self) -> list[Potential | Field]:
        return [self.profile, self.field] if self.profile else [self.field]

    @property
    def parameters(self) -> dict[str, float]:
        return naming.parameters_of(self._factors)

    def _replace(self, parameters: dict[str, float]) -> Potential:
        *profile, field = naming.replaced(self._factors, parameters)
        assert isinstance(field, Field)
        return Pulsed(as_potential(profile[0]) if profile else None, field)

    def _parts(self) -> tuple[Potential, ...]:
        return (self._shape,)

    def _with(self, changed: Iterable[Potential]) -> Potential:
        (profile,) = changed
        return Pulsed(self.profile and profile, self.field)

    def _derivative(self, x: Array, order: int) -> Array:
        raise self._needs_time()

    def _at(self, t: float) -> Potential:
        return self._shape._as_numbers() * float(self.field._at(t))

    def _without_fields(self) -> Potential:
        return Sum(((0.0, _ONE),))

    def _on(self, x: Array) -> InTime:
        profile, off = self._shape._derivative(x, 0), np.zeros(x.shape)
        return lambda t: profile * strength if np.any(strength := self.field._at(t)) else off

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        return self._shape._over(x, y, t) * self.field._at(t)

    def _expansion(self, length: float, energy: float) -> Expansion:
        profile = self._shape._expansion(length, energy)

        def expand(x: Numbers, t: Numbers) -> Jet:
            strength, (value, slope, curvature) = self.field._at(t), profile(x, t)
            return strength * value, strength * slope, strength * curvature

        return expand


def in_laboratory_terms(field: Field) -> bool:
    return field._in_laboratory_terms


def members(field: Field) -> tuple[Field, ...]:
    """The pulses and lasers that it is made of, as they were given."""
    return field.members if isinstance(field, Train) else (field,)


def fields_in(potential: Potential) -> list[Field]:
    """Each once, though it may drive several curves."""
    found = [part.field for part in leaves(potential) if isinstance(part, Pulsed)]
    return list(dict.fromkeys(found))


def pulses_in(potential: Potential) -> list[Field]:
    """The ``members`` of all its fields."""
    return [one for field in fields_in(potential) for one in members(field)]


def waveforms_in(potential: Potential) -> list[Waveform]:
    """The same in the run's units."""
    return [pulse for field in fields_in(potential) for pulse in field._pulses()]


def end_of(field: Field) -> float:
    return max(pulse._end for pulse in field._pulses())


def envelope(field: Field, t: Array) -> Array:
    return np.sum([abs(pulse._envelope(t)) for pulse in field._pulses()], axis=0)
