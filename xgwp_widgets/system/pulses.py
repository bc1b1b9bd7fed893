"""The built-in pulses, in the run's units and in the laboratory's."""

import dataclasses
import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy import constants

from ..base import checks
from ..base.checks import Numbers
from ..base.lazy import lazy
from ..base.units import DEBYE, MOLECULAR, SCALED, Units, size_of
from .fields import Field, Waveform

SHAPES = "gaussian", "sin2"
# Derived, in units of the fwhm: half the length of a pulse. A Gaussian's field has fallen to 1e-15 there.
_HALF_LENGTHS = {"gaussian": 5.0, "sin2": math.pi / (4 * math.acos(2**-0.25))}
#: Where steps end, in units of the fwhm from the centre. Between two, the envelope has no surprise.
_LANDMARKS = {"gaussian": (0, 0.6, 1.3, 2, 3), "sin2": (0, 0.7)}
_PULSE_END = 1.5  # in units of the fwhm, after the centre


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
