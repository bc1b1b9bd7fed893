"""The stage in the plane: the density over the potential's contours, on equal axes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.plane_result import as_plane_result
from ..system.packet import Packet2D
from .axis import Axis, tight
from .curve_populations import names_of
from .description import place
from .picture import Picture
from .plane_scene import Snapshot, scene_of
from .plot import Curve, Image, LegendEntry, Mark, Plot, Plots, Points
from .silhouette import HUES
from .style import BLUE, GREY, GUIDE, ORANGE, PINK, RED, VIOLET, Pen, rgb

_MARGIN, _LEAST_FILLED = 0.1, 0.7  # round what is visited; and axes stay while that fills so much of them
_ON_SCREEN, _ON_PAPER = (2.3, 4.0), (0.8, 3.0)  # the least and the most width, as multiples of the height
_GROUND_ROWS, _MOVING_GROUND_ROWS, _CONTOURS, _ABOVE_PACKET = 220, 90, 7, 1.5
# An image has at most 256 colours, which keeps a film small.
_SHADES, _HEATS, _PHASE_SHADES, _HUES, _MIXED_SHADES, _MIXES = 96, 32, 10, 24, 40, 6
_FINEST_PHASE = 2.2  # radians a pixel. A quicker turn would show as false, slow stripes
_AT_REST, _LONGEST = 0.07, 0.3  # the arrow's length, as shares of the stage's height
_PATH_POINTS = 300
_WINDOW = Pen(VIOLET, "dotted", 1.5)


@dataclass(frozen=True)
class PlanePicture(Picture):
    """With ``fastest``, the momentum of the longest arrow, it has handles. While one is ``dragged`` the axes hold still."""

    phase: bool = False
    fastest: float = 0.0
    dragged: bool = False
    coarse: bool = False

    on_line, in_plane = False, True

    def without_handles(self) -> Picture:
        return replace(self, fastest=0.0, before=())

    def _frames(self, t: Array) -> Iterable[Plots]:
        result, plot = self.result, self._backdrop
        for time, now in zip(t, scene_of(result).snapshots(t), strict=True):
            image, key = self._packet(now)
            ground = self._ground(time) if self._run.problem.driven else self._still_ground
            doubt = ("⚠ not trusted", RED) if time > result.trusted_until else None
            i, j = np.unravel_index(now.density.argmax(), now.density.shape)
            x, y = np.meshgrid(now.x, now.y, indexing="ij")
            yield (
                replace(
                    plot.with_marks(ground=ground, packet=image),
                    legend=(("coarse picture", RED) if self.coarse else doubt, *key, *plot.legend),
                    table={plot.x.label: x.ravel(), plot.y.label: y.ravel(), "|ψ|²": now.density.ravel()},
                    words=f"The density in the plane peaks near {place(now.x[i], plot.x)} and {place(now.y[j], plot.y)}",
                ),
            )

    @lazy
    def _backdrop(self) -> Plot:
        result, (x, y), packet = as_plane_result(self.result), self._axes, self.result.packet
        assert isinstance(packet, Packet2D)
        marks: dict[str, Mark] = {"ground": Image(layer=-5), "packet": Image(layer=-4)}
        legend: list[LegendEntry] = []
        if result.basis_size:
            frame = result.frame_at(np.linspace(0, result.t_final, _PATH_POINTS))
            marks["orbit"] = Curve(GUIDE, frame.x0, frame.y0)
            legend.append(("path", GUIDE))
        if window := self._run.problem.window:
            ends = np.broadcast_to(window, (2, 2))
            across, up = (
                own.clip(2 * axis.low - axis.high, 2 * axis.high - axis.low)
                for own, axis in zip(ends, (x, y), strict=True)
            )
            marks["window"] = Curve(_WINDOW, across[[0, 1, 1, 0, 0]], up[[0, 0, 1, 1, 0]])
            legend.append(("window", _WINDOW))
        if self.fastest:
            start = complex(packet.x0, packet.y0)
            velocity = _kinetic(packet, self._run.problem.conditions.magnetic_field)
            length = (y.high - y.low) * (_AT_REST + _LONGEST * min(abs(velocity) / self.fastest, 1.5))
            arrow = start + np.array([0, length]) * (velocity / abs(velocity) if velocity else 1)
            marks["arrow"] = Curve(Pen(PINK, width=1.5), arrow.real, arrow.imag, layer=2)
            marks["place"] = Points(PINK, 110, arrow.real[:1], arrow.imag[:1], layer=3)
            marks["aim"] = Points(PINK, 90, arrow.real[1:], arrow.imag[1:], "diamond", layer=3)
            legend.append(("● place ◆ throw", PINK))
        return Plot("Potential", x, y, marks, legend, equal=True)

    @lazy
    def _axes(self) -> tuple[Axis, Axis]:
        visited, labels = scene_of(self.result).visited, [self._label(name, "length") for name in "xy"]
        spans = np.diff(visited).ravel() * (1 + 2 * _MARGIN)
        old_x, old_y, _ = self._axes_before
        if old_x and old_y and self.before[0].equal and [old_x.label, old_y.label] == labels:
            old = np.array([old_x.limits, old_y.limits])
            holds = (old[:, 0] <= visited[:, 0]).all() and (visited[:, 1] <= old[:, 1]).all()
            if self.dragged or (holds and (spans / np.diff(old).ravel()).max() > _LEAST_FILLED):
                return old_x, old_y
        least, most = _ON_SCREEN if self.fastest else _ON_PAPER
        spans = np.maximum(spans, [least * spans[1], spans[0] / most])
        x, y = map(tight, visited.mean(axis=1) - spans / 2, visited.mean(axis=1) + spans / 2, labels)
        return x._replace(grid=False), y._replace(grid=False)

    @lazy
    def _still_ground(self) -> Image:
        return self._ground(0.0)

    def _ground(self, t: float) -> Image:
        """Darker where it is higher, with contours through the heights that the packet visits. Of two surfaces, the lower."""
        problem, (across, up) = self._run.problem, self._axes
        rows = _MOVING_GROUND_ROWS if problem.driven else _GROUND_ROWS
        step = (up.high - up.low) / rows
        x, y = (np.arange(axis.low + step / 2, axis.high, step) for axis in (across, up))
        u = problem.potential(x[None], t, y=y[:, None])
        if problem.curves > 1:
            u = (u[..., 0, 0] + u[..., 1, 1]) / 2 - np.hypot((u[..., 0, 0] - u[..., 1, 1]) / 2, u[..., 0, 1])
        low, high = scene_of(self.result).ground
        rise = max(_ABOVE_PACKET * (high - low), 1e-3 * problem.energy, abs(low) * 1e-9)
        level = np.nan_to_num((u - low) / rise, nan=2).clip(-0.2, 1.1).astype(np.float32) * _CONTOURS
        up_slope, slope = np.gradient(level)
        to_contour = abs(level - np.floor(level) - 0.5) / np.sqrt(slope**2 + up_slope**2 + 1e-12)  # in pixels
        ink = 0.3 * level.clip(0) / _CONTOURS + 0.45 * (1 - to_contour).clip(0)
        rgba = np.empty((*ink.shape, 4), np.float32)
        rgba[..., :3], rgba[..., 3] = rgb(GREY), np.round(ink.clip(0, 1) * 63) / 63
        return Image(rgba, x, y, layer=-5)

    def _packet(self, now: Snapshot) -> tuple[Image, list[LegendEntry]]:
        """Its opacity is |ψ|, up to the lowest peak of the run. Above that it turns from blue to orange."""
        faintest, densest = scene_of(self.result).peaks
        strength, key = np.sqrt(now.density / faintest).clip(0, 1), list[LegendEntry]()
        if len(now.psi) > 1:
            share = abs(now.psi[1]) ** 2 / np.maximum(now.density, 1e-300)
            colours, shades, index = _blends((BLUE, RED), _MIXES), _MIXED_SHADES, share * (_MIXES - 1)
            key += zip((f"■ {name}" for name in names_of(self.result, False)), (BLUE, RED), strict=True)
        elif self.phase and now.turn_per_pixel() < _FINEST_PHASE:
            colours, shades = _blends((*HUES, HUES[0]), _HUES + 1), _PHASE_SHADES
            index = np.angle(now.psi[0]) / (2 * math.pi) % 1 * _HUES
            key += zip(("■ phase 0", "■ 2π/3", "■ 4π/3"), HUES[::2], strict=True)
        else:
            spread = math.log(max(densest / faintest, 4))
            colours, shades = _blends((BLUE, VIOLET, ORANGE), _HEATS), _SHADES
            index = (np.log(np.maximum(now.density / faintest, 1)) / spread).clip(0, 1) * (_HEATS - 1)
            key += (f"■ |ψ|² = {faintest:.2g}", BLUE), (f"■ |ψ|² = {faintest * math.exp(spread):.2g}", ORANGE)
            key += [("phase: too fine to show", GREY)] * self.phase
        opacity = np.round(strength.T * shades) / shades
        colours = colours[np.where(opacity > 0, index.T.round(), 0).astype(int)]
        return Image(np.dstack([colours, opacity.astype(np.float32)]), now.x, now.y, layer=-4), key


def _blends(colours: tuple[str, ...], count: int) -> Array:
    places, parts = np.linspace(0, len(colours) - 1, count), np.array([rgb(colour) for colour in colours]).T
    return np.array([np.interp(places, np.arange(len(colours)), part) for part in parts], np.float32).T


def _kinetic(packet: Packet2D, field: float) -> complex:
    """The mass times the velocity, which a magnetic field sets apart from the momentum."""
    return complex(packet.px, packet.py) - 0.5j * field * complex(packet.x0, packet.y0)


def dragged(packet: Packet2D, field: float, handle: str, to: complex, up: Axis, fastest: float) -> Packet2D:
    """The start, once the handle "place" or "aim" is at x + iy on a stage with this upright axis."""
    start, velocity = complex(packet.x0, packet.y0), _kinetic(packet, field)
    if handle == "place":
        start = to
    else:
        speed = fastest * (abs(to - start) / (up.high - up.low) - _AT_REST) / _LONGEST
        velocity = speed * (to - start) / abs(to - start) if speed > 0 else 0j
    momentum = velocity + 0.5j * field * start
    return replace(packet, x0=start.real, y0=start.imag, px=momentum.real, py=momentum.imag)
