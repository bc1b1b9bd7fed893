"""The Wigner function, in which squeezing is a stretch and a tilt."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.instant import Instant, instants
from ..results.swarm import Swarm, particles
from . import sampling
from . import swarm as classical
from .axis import Axis, roomy, tight
from .description import place
from .picture import Picture
from .plot import Curve, Image, Mark, Plot, Plots, Points
from .style import BLUE, GUIDE, HELLER, PINK, RED, percent, rgb

_PIXELS = 160, 220
#: Two standard deviations of the n = 0 state.
_CIRCLE = np.sqrt(2) * np.exp(2j * np.pi * np.linspace(0, 1, 65))
_ELLIPSE = Curve(HELLER._replace(width=1.6), layer=2)
_DEVIATIONS = 3.5  # of the momentum, that the whole orbit leaves room for
_CONTRAST, _FAINTEST_PEAK = 0.6, 1e-3  # the power of |W| that is drawn brings faint fringes out
_UNSEEN = 0.01  # of the peak
_SHADES = 127  # of each sign, so that all fit in the palette of a PNG
_PALETTE = np.array([[*rgb(RED if k < 0 else BLUE), abs(k) / _SHADES] for k in range(-_SHADES, _SHADES + 1)])


@dataclass(frozen=True)
class PhaseSpacePicture(Picture):
    """W(x, p) with the classical orbit and the frame's uncertainty ellipse.

    The ``view`` is of the whole "orbit", "close" on the packet, or from the "moving" frame. While the start
    is being ``dragged``, the axes hold still. A ``swarm`` is drawn as dots, or else ``no_swarm`` says why not.
    """

    view: str = "orbit"
    draggable: bool = True
    dragged: bool = False
    swarm: Swarm | None = None
    no_swarm: str = ""

    def without_handles(self) -> Picture:
        return replace(self, draggable=False)

    def _frames(self, t: Array) -> Iterable[Plots]:
        draw = self._in_frame if self.view == "moving" else self._in_place
        for time, now in zip(t, instants(self._run, t), strict=True):
            plot = draw(now)
            if self.swarm:
                x, p, weights = particles(self.swarm, time)
                x, p = now.in_frame(x, p) if self.view == "moving" else (x, p)
                plot = plot.with_marks(**classical.dots(x, p, weights, plot.x, plot.y))
                legend = *plot.legend, *classical.dot_entries(weights)
                plot = replace(plot, legend=legend, words=f"{plot.words}; dots show classical particles")
            yield (plot,)

    def _in_frame(self, now: Instant) -> Plot:
        plot = self._backdrop
        x, p = np.linspace(*plot.x.limits, _PIXELS[0]), np.linspace(*plot.y.limits, _PIXELS[1])
        disc = _ELLIPSE._replace(x=_CIRCLE.real, y=_CIRCLE.imag)
        return _with_wigner(plot.with_marks(ellipse=disc), now.wigner_in_frame(x, p), x, p)

    def _in_place(self, now: Instant) -> Plot:
        """The image covers the packet alone, so that a needle still has its pixels."""
        covers = sampling.positions(now), sampling.momenta(now)
        x, p = (np.linspace(cover[0], cover[-1], count) for cover, count in zip(covers, _PIXELS, strict=True))
        plot = self._backdrop
        if self._run.trajectory:
            frame, length = now.frame, self._run.problem.length
            across = frame.x0 + (frame.epsilon * _CIRCLE).real
            up = frame.p0 + (frame.epsilon_dot * _CIRCLE).real
            plot = plot.with_marks(ellipse=_ELLIPSE._replace(x=across * length, y=up / length))
        if self.view == "close":
            plot = replace(plot, x=tight(x[0], x[-1], plot.x.label), y=tight(p[0], p[-1], plot.y.label))
        return _with_wigner(plot, now.wigner(x, p), x, p)

    @lazy
    def _backdrop(self) -> Plot:
        orbit, start = Curve(GUIDE), Points(PINK, 200, marker="diamond")
        if self.view != "moving" and (trajectory := self._run.trajectory):
            frame = self.result.frame_at(sampling.trajectory_times(trajectory))
            orbit = Curve(GUIDE, frame.x0, frame.p0, "classical orbit")
        if self.view == "orbit" and self.draggable:
            problem = self._run.problem
            start = start._replace(
                x=np.array([problem.x0 * problem.length]), y=np.array([problem.p0 / problem.length])
            )
        marks: dict[str, Mark] = {
            "wigner": Image(),
            "orbit": orbit,
            "ellipse": _ELLIPSE,
            "start": start,
            **classical.NO_DOTS,
        }
        legend = (
            ("■ > 0", BLUE),
            ("■ < 0", RED),
            ("Heller's 2σ", HELLER) if self._run.trajectory else None,
            ("orbit", GUIDE) if orbit.x.size else None,
            ("◆ drag me", PINK) if start.x.size else None,
            classical.lacking(self.no_swarm),
        )
        return Plot("Wigner", *self._axes(orbit), marks, legend)

    def _axes(self, orbit: Curve) -> tuple[Axis, Axis]:
        if self.view == "moving":  # the highest state of the start, with room for it to change
            reach = roomy(0, 3 + 1.2 * np.sqrt(2 * self._run.problem.size_for(0.1))).high
            return Axis(-1.6 * reach, 1.6 * reach, "x in the frame"), Axis(-reach, reach, "p in the frame")
        x_label, p_label = self._label(self._x, "length"), self._label("p", "momentum")
        if self.view == "close":  # each instant sets its own limits
            return Axis(0, 1, x_label), Axis(0, 1, p_label)
        if self.dragged and self.before:
            return self.before[0].x, self.before[0].y
        mean, spread = self.result.mean_p, _DEVIATIONS * self.result.momentum_width
        x = np.append(orbit.x, self._run.visited)
        p = np.concatenate([orbit.y, mean + spread, mean - spread])
        x_axis = self._whole_ring or roomy(x.min() - 0.03 * np.ptp(x), x.max(), x_label)
        return x_axis, roomy(p.min(), p.max(), p_label)


def _with_wigner(plot: Plot, wigner: Array, x: Array, p: Array) -> Plot:
    row, column = np.unravel_index(wigner.argmax(), wigner.shape)
    highest, depth = wigner[row, column], -wigner.min()
    words = "is too faint to see"
    if max(highest, depth) > _FAINTEST_PEAK * _UNSEEN:
        words = f"peaks near {place(x[column], plot.x)} and {place(p[row], plot.y)}, and "
        if depth > highest:
            words += "has a negative dip that is deeper than that peak is high"
        elif depth > _UNSEEN * highest:
            words += f"has negative parts down to {percent(depth / highest)} of that height"
        else:
            words += "shows no negative part"
    return replace(plot.with_marks(wigner=_image(wigner, x, p)), words=f"The Wigner function {words}")


def _image(wigner: Array, x: Array, p: Array) -> Image:
    """Clear at zero, so that it suits both themes."""
    strength = (abs(wigner) / max(abs(wigner).max(), _FAINTEST_PEAK)) ** _CONTRAST
    shades = _SHADES + np.rint(_SHADES * np.copysign(strength, wigner)).astype(int)
    return Image(_PALETTE.take(shades, axis=0), x, p)
