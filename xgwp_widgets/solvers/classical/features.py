"""Smooth but narrow features of U, which a long step could leap with no sign of an error."""

from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ..survey.survey import Survey
from .boundaries import breaks_within, scan_points

_FAINT = 1e-4  # tuned: a feature of less energy turns no particle noticeably
_ROUNDING = 1e-12  # derived: of U, in its fourth difference
_MOMENT = 1e-6  # tuned: of the run, over which a feature's speed is measured
_BESIDE = 4  # derived: the cells to each side of a break that its differences spoil
_WIDTHS = 3  # derived: in a step this many widths long, some stage still comes within a width of any place


class NarrowFeatures(NamedTuple):
    """How far a step from each ``x`` may go, and the greatest ``speed`` of any feature."""

    x: Array
    clearance: Array
    speed: float

    @classmethod
    def of(cls, survey: Survey, reach: float) -> "NarrowFeatures | None":
        """They are the peaks of |U″|, whose width is √|U″/U⁗|. One that moves may be anywhere."""
        problem, speed = survey.problem, 0.0
        if problem.smooth:
            return None
        x = scan_points(problem, reach)
        cells, widths = np.gradient(x)[2:-2], np.full(len(x) - 4, np.inf)
        for t in problem.sample_times if problem.detail_moves else [0.0]:
            u = np.array([problem.values(x, now) for now in (t, t + _MOMENT * problem.duration)])
            curvature = np.diff(np.diff(u) / np.diff(x)) / np.gradient(x)[1:-1]
            before, own, after = (curvature[:, k : len(x) - 4 + k] * cells**2 for k in range(3))
            bend = (2 * own - before - after) * np.sign(own)
            peaks = (abs(own[0]) >= np.maximum(abs(before[0]), abs(after[0]))) & np.isfinite(bend).all(axis=0)
            peaks &= (bend[0] > _ROUNDING * abs(u[0, 2:-2])) & (own[0] ** 2 > _FAINT * bend[0])
            for cell in x[2:-2].searchsorted([b.x for b in breaks_within(survey, reach, t) if b.gap]):
                peaks[max(cell - _BESIDE, 0) : cell + _BESIDE] = False
            found = np.where(peaks, cells * np.sqrt(abs(own[0]) / bend[0]), np.inf)
            speeds = (
                cells * abs(np.diff(after - before, axis=0)[0]) / bend[0] / (2 * _MOMENT * problem.duration)
            )
            widths = np.minimum(widths, found)
            if (moving := peaks & (speeds * problem.duration > found)).any():
                widths, speed = np.minimum(widths, found[moving].min()), max(speed, speeds[moving].max())
        if np.isinf(widths).all():
            return None
        x, widths = x[2:-2], _WIDTHS * widths
        from_left = np.minimum.accumulate(widths - x) + x
        return cls(x, np.minimum(from_left, np.minimum.accumulate((widths + x)[::-1])[::-1] - x), speed)

    def longest_step(self, x: Array, p: Array, force: Array) -> Array:
        room, speed = self.clearance[self.x[:-1].searchsorted(x)], abs(p) + self.speed
        return 2 * room / (speed + np.sqrt(speed**2 + 2 * abs(force) * room))
