"""Pulses, and the potentials that they make."""

import dataclasses
import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.units import DEBYE, MOLECULAR, SCALED, Units, size_of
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

SHAPES = "gaussian", "sin2"
# Derived, in units of the fwhm: half the length of a pulse. A Gaussian's field has fallen to 1e-15 there.
_HALF_LENGTHS = {"gaussian": 5.0, "sin2": math.pi / (4 * math.acos(2**-0.25))}
#: Where steps end, in units of the fwhm from the centre. Between two, the envelope has no surprise.
_LANDMARKS = {"gaussian": (0, 0.6, 1.3, 2, 3), "sin2": (0, 0.7)}
_PULSE_END = 1.5  # in units of the fwhm, after the centre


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
class Pulse(Waveform):
    """peak × envelope(s) × cos(frequency s + chirp s²/2 + phase), with s = t − center.

    Multiply it by a dipole, which is a potential, a function of x or a number, and you get a potential.

    Parameters
    ----------
    peak
        The envelope's height. Times the dipole, it is an energy.
    center
        The time of the peak.
    fwhm
        The full width at half maximum of the intensity, a time.
    frequency
        The carrier's angular frequency, in radians per unit of time.
    phase
        The carrier–envelope phase, in radians.
    chirp
        The rate at which the frequency rises, in radians per time².
    shape
        "gaussian" for exp(−2 ln 2 s²/fwhm²), or "sin2", which lasts for 2.747 fwhm.

    Examples
    --------
    >>> (Pulse(peak=2, center=5, fwhm=1)([5, 5.5]) ** 2).round(9).tolist()  # the intensity halves
    [4.0, 2.0]
    """

    peak: float
    center: float
    fwhm: float
    frequency: float = 0.0
    phase: float = 0.0
    chirp: float = 0.0
    shape: str = "gaussian"

    def __post_init__(self) -> None:
        checks.attributes(self, checks.positive, "fwhm")
        checks.attributes(self, checks.real, "peak", "center", "frequency", "phase", "chirp")
        checks.choice("shape", self.shape, SHAPES)

    def _landmarks(self) -> list[float]:
        places = *_LANDMARKS[self.shape], _HALF_LENGTHS[self.shape]
        return [self.center + side * self.fwhm * place for place in places for side in (-1, 1)]

    @property
    def _highest_frequency(self) -> float:
        return abs(self.frequency) + abs(self.chirp) * self.fwhm

    @property
    def _end(self) -> float:
        return self.center + _PULSE_END * self.fwhm

    def _envelope(self, t: Numbers) -> Numbers:
        half = _HALF_LENGTHS[self.shape]
        s = np.minimum(abs(t - self.center) / self.fwhm, half)
        if self.shape == "gaussian":
            return self.peak * np.exp(-2 * math.log(2) * s * s) * (s < half)
        return self.peak * np.cos(np.pi / 2 * s / half) ** 2 * (s < half)

    def _at(self, t: Numbers) -> Numbers:
        s = t - self.center
        return self._envelope(t) * np.cos(s * (self.frequency + self.chirp * s / 2) + self.phase)


@dataclass(frozen=True)
class Laser(Field):
    """A ``Pulse`` in laboratory units. Times a dipole in debye, it is an energy in the run's units.

    Parameters
    ----------
    wavelength
        In nm.
    intensity
        At the peak, in W/cm².
    duration
        The full width at half maximum of the intensity, in fs.
    center
        The time of the peak, in fs.
    phase
        The carrier–envelope phase, in radians.
    chirp
        In rad/fs².
    shape
        "gaussian" or "sin2", as for ``Pulse``.
    units
        Those of t and of the energy when it is called. A run converts it to its own.

    Examples
    --------
    >>> laser = Laser(wavelength=800, intensity=1e12, duration=10, center=30)
    >>> round(float(laser(30)), 4)  # 27.4 MV/cm times 1 debye, in eV
    0.0571
    """

    wavelength: float
    intensity: float
    duration: float
    center: float
    phase: float = 0.0
    chirp: float = 0.0
    shape: str = "gaussian"
    _: KW_ONLY
    units: Units = MOLECULAR

    def __post_init__(self) -> None:
        checks.attributes(self, checks.positive, "wavelength", "duration")
        checks.attributes(self, checks.real, "intensity", "center", "phase", "chirp")
        checks.choice("shape", self.shape, SHAPES)
        if self.intensity < 0:
            raise ValueError(f"intensity must not be negative, got {self.intensity:g}")
        if checks.instance("units", self.units, Units) == SCALED:
            raise ValueError(
                "a Laser needs a run in real units, such as units=xw.MOLECULAR. In scaled ones, use Pulse"
            )

    @lazy
    def _converted(self) -> Pulse:
        volts_per_metre = math.sqrt(2e4 * self.intensity / (constants.c * constants.epsilon_0))
        fs = constants.femto / size_of("time", self.units)
        return Pulse(
            volts_per_metre * DEBYE / size_of("energy", self.units),
            self.center * fs,
            self.duration * fs,
            2 * math.pi * constants.c / (1e-9 * self.wavelength) * size_of("time", self.units),
            self.phase,
            self.chirp / fs**2,
            self.shape,
        )

    def _pulses(self) -> tuple[Waveform, ...]:
        return (self._converted,)

    @property
    def _in_laboratory_terms(self) -> bool:
        return True

    def _in_units(self, units: Units) -> Field:
        return self if units == self.units else dataclasses.replace(self, units=units)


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
