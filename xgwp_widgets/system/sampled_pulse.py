"""A measured or optimised field, from arrays or from a file."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.units import DEBYE, MOLECULAR, SCALED, TABLE_UNITS, Units, size_of
from ..io.files import Source
from ..io.table_columns import Columns
from ..io.tables import Points, read_points
from .fields import Field, Waveform, pulses_in
from .potential import Potential
from .samples import Samples
from .table_points import file_points, given_points

_OVER = 1e-3  # of its peak, from which a field counts as over


class SampledPulse(Waveform):
    """A field E(t) from its samples: a cubic spline through them, and 0 before the first and after the last.

    Parameters
    ----------
    times, values
        The samples, in any order and spacing. Give ten or more in each cycle.
    scale, delay
        It is ``scale`` × E(t − ``delay``), with the delay in the unit of ``times``. These are its sliders.
    time, field
        The samples' units, such as "fs" and "MV/cm". With them it acts as a ``Laser`` does: times a dipole in debye,
        it is an energy in the run's units. Without, its numbers are in the run's own units, as a ``Pulse``'s are.
    units
        Those of t and of the energy when it is called. A run converts it to its own.

    Examples
    --------
    >>> pulse = SampledPulse([0, 1, 2, 3], [0, 1, 4, 9])
    >>> pulse.replace(delay=1)([0.5, 2.5]).round(9).tolist()
    [0.0, 2.25]
    """

    def __init__(
        self,
        times: ArrayLike,
        values: ArrayLike,
        scale: float = 1.0,
        delay: float = 0.0,
        *,
        time: str | None = None,
        field: str | None = None,
        units: Units = MOLECULAR,
    ) -> None:
        self._samples = Samples(*given_points("times", times, values, "field"))
        if (time is None) != (field is None):
            raise ValueError(
                "time and field must both be given, to name the samples' units, or both be left out"
            )
        self._scale, self._delay = checks.real("scale", scale), checks.real("delay", delay)
        self._time, self._field = (
            None if name is None else checks.choice(quantity, name, TABLE_UNITS[quantity])
            for quantity, name in (("time", time), ("field", field))
        )
        self._take(checks.instance("units", units, Units))

    def _take(self, units: Units) -> None:
        """Find what a sample's time and value of 1 are in these units."""
        self._units, self._stretch, self._strength = units, 1.0, 1.0
        if self._time and self._field:
            if units == SCALED:
                raise ValueError(
                    f"a field in {self._time} and {self._field} needs a run in real units, such as units=xw.MOLECULAR"
                )
            self._stretch = TABLE_UNITS["time"][self._time][0] / size_of("time", units)
            self._strength = TABLE_UNITS["field"][self._field][0] * DEBYE / size_of("energy", units)

    @classmethod
    def read(
        cls,
        path: Source,
        columns: Columns = None,
        time: str | None = None,
        field: str | None = None,
        units: Units = MOLECULAR,
        *,
        lines: tuple[int, int] | None = None,
        sheet: str | None = None,
    ) -> "SampledPulse":
        """Read a column of times and one of fields, from any file that ``Tabulated.read`` takes.

        Parameters
        ----------
        path, lines, sheet
            As for ``Tabulated.read``.
        columns
            The time and field columns, or the field column alone: names, or indices from 0.
        time, field
            The file's units, such as "fs" and "V/m", where it does not state them. If neither it nor you name any,
            the numbers are taken as they stand, and a run in real units warns of that.
        units
            With ``SCALED``, the numbers are taken as they stand, whatever the file says.

        Examples
        --------
        >>> pulse = SampledPulse.read(b"t (fs), E (MV/cm)\\n0, 0\\n1, 5\\n2, -5\\n3, 0")
        >>> pulse.time, pulse.field, round(float(pulse(1)), 4)  # times 1 debye, in eV
        ('fs', 'MV/cm', 0.0104)
        """
        checks.instance("units", units, Units)
        return pulse_from(read_points(path, columns, lines, sheet, "field"), time, field, units)[0]

    @property
    def times(self) -> Array:
        """The samples' times, rising, in the unit ``time``."""
        return self._samples.times

    @property
    def values(self) -> Array:
        """The field at each of ``times``, in the unit ``field``."""
        return self._samples.values

    @property
    def scale(self) -> float:
        """The pure number that multiplies the samples."""
        return self._scale

    @property
    def delay(self) -> float:
        """By how much it comes later than its samples, in the unit ``time``."""
        return self._delay

    @property
    def time(self) -> str | None:
        """The unit of ``times`` and of the delay, if it is not the run's."""
        return self._time

    @property
    def field(self) -> str | None:
        """The unit of ``values``, if it is not the run's."""
        return self._field

    @property
    def units(self) -> Units:
        """Those of t and of the energy when it is called."""
        return self._units

    def smoothed(self) -> "SampledPulse":
        """Without the scatter from one sample to the next, which the time steps would have to follow.

        It keeps all frequencies up to three times the highest that stands out of the noise.
        """
        changed = copy.copy(self)
        changed._samples = Samples(self.times, checks.frozen(self._samples.smoothed()))
        return changed

    @property
    def parameters(self) -> dict[str, float]:
        """``scale`` and ``delay``, by name."""
        return {"scale": self._scale, "delay": self._delay}

    def _replace(self, parameters: dict[str, float]) -> Field:
        changed = copy.copy(self)
        changed._scale, changed._delay = (checks.real(*one) for one in (self.parameters | parameters).items())
        return changed

    @property
    def _in_laboratory_terms(self) -> bool:
        return self._field is not None

    def _in_units(self, units: Units) -> Field:
        if units == self._units or not self._in_laboratory_terms:
            return self
        (converted := copy.copy(self))._take(units)
        return converted

    def _at(self, t: Numbers) -> Numbers:
        return self._scale * self._strength * self._samples(t / self._stretch - self._delay)

    def _envelope(self, t: Numbers) -> Numbers:
        return self._scale * self._strength * self._samples.envelope(t / self._stretch - self._delay)

    def _in_run(self, times: Array) -> list[float]:
        return list(self._stretch * (times + self._delay))

    def _landmarks(self) -> list[float]:
        return self._in_run(self._samples.landmarks)

    def _jumps(self) -> list[float]:
        return self._in_run(self.times[[0, -1]][self.values[[0, -1]] != 0])

    @property
    def _highest_frequency(self) -> float:
        return self._samples.frequency / self._stretch

    @property
    def _end(self) -> float:
        return self._in_run(self.times[abs(self.values) >= _OVER * abs(self.values).max()][-1:])[0]

    def __repr__(self) -> str:
        span = f"from {self.times[0]:g} to {self.times[-1]:g} {self._time or ''}".rstrip()
        return f"SampledPulse({len(self.times)} samples {span}, scale={self._scale:g}, delay={self._delay:g})"

    @property
    def _key(self) -> tuple[object, ...]:
        return len(self.times), self._scale, self._delay, self._time, self._field, self._units

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SampledPulse) or self._key != other._key:
            return False
        return self._samples is other._samples or (
            np.array_equal(self.times, other.times) and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash(self._key)


def noise_advice(potential: Potential) -> str:
    """Nothing unless a noisy pulse drives it."""
    if any(isinstance(one, SampledPulse) and one._samples.noisy for one in pulses_in(potential)):
        return (
            "The steps must follow the noise in the field's samples. To leave that out, use pulse.smoothed()"
        )
    return ""


def pulse_from(points: Points, time: str | None, field: str | None, units: Units) -> tuple[SampledPulse, str]:
    """The pulse, and words on how it was read. One whose numbers stand as they are has ``SCALED`` as its units."""
    samples = file_points(points, units == SCALED, bool(time or field))
    if units == SCALED or not (time or field or any(points.states_unit)):
        return SampledPulse(*samples, units=SCALED), points.describe(None)
    stated = points.units(time, field)
    pulse = SampledPulse(*samples, time=stated[0].unit, field=stated[1].unit, units=units)
    return pulse, points.describe(stated)
