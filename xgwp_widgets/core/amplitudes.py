"""How the residual changes the amplitudes (section V):    i aₙ′ = Σₘ ⟨n|U_R|m⟩ aₘ

Integrated as it stands, this turns stiff beside a steep wall. In the variables cₙ = aₙ exp(−i n arg ε), which
are those of appendix B but for a phase common to all n, it falls into two parts,

    i cₙ′ = n (arg ε)′ cₙ + Σₘ Rₙₘ cₘ

and each alone is solved exactly:

- a flow, the harmonic motion, multiplies cₙ by exp(−i n Δ), where Δ is the growth of arg ε;
- a kick, the residual acting for a time τ, multiplies c by exp(−iτR) = V diag(exp(−iτ Rⱼ)) Vᵀ.

A step is seven kicks with six flows between them, in the shares that make it exact to fourth order. Every
factor is unitary, so the norm stays 1 however steep the potential is, and however wrong the answer.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..base.checks import Array
from ..base.splitting import KICK_TIMES, KICKS, phases
from .residual import Residual
from .trajectory import Trajectory


class Kicks(NamedTuple):
    """When the kicks fall, their τ, and the frame's x0, |ε| and arg ε then. Each has the axes (kick, step)."""

    time: Array
    duration: Array
    x0: Array
    spread: Array
    angle: Array

    def of_steps(self, steps: slice) -> "Kicks":
        return Kicks(*[values[:, steps] for values in self])


def kicks_between(trajectory: Trajectory, start: Array, end: Array) -> Kicks:
    """The kicks of one step from each start to its end."""
    times = start + KICK_TIMES[:, None] * (end - start)
    times[-1] = end
    frame = trajectory.at(times)
    return Kicks(times, KICKS[:, None] * (end - start), frame.x0, abs(frame.epsilon), frame.angle)


def factors(residual: Residual, kicks: Kicks) -> tuple[Array, Array, Array]:
    """exp(−i n Δ) for the flows and exp(−iτ Rⱼ) for the kicks, as (stage, step, N, 1), and V.

    Before and after the six flows stand two more of the same form, which turn a into c and c back into a.
    """
    eigenvalues, vectors = residual.diagonalised(kicks.x0, kicks.spread, kicks.time)
    angle = kicks.angle
    turns = np.concatenate([angle[:1], angle[1:] - angle[:-1], -angle[-1:]])
    flows = np.empty((*turns.shape, residual.size), complex)
    flows[...] = np.exp(-1j * turns)[..., None]
    flows[..., 0] = 1
    flows.cumprod(axis=-1, out=flows)  # the powers n = 0, 1, 2, …
    return flows[..., None], phases(eigenvalues * kicks.duration[..., None])[..., None], vectors


class Workspace(Protocol):
    """Room for a state in both forms, and the products with V that turn one into the other, in place.

    ``solvers.xgwp.kernels`` has the ones that run.
    """

    #: c, on which a flow is diagonal. Each column is one state.
    on_states: Array
    #: Vᵀc, on which a kick is diagonal.
    on_points: Array
    #: For each kick of a step: on_points ← Vᵀ on_states before it, and on_states ← V on_points after it.
    to_points: Sequence[Callable[[], object]]
    to_states: Sequence[Callable[[], object]]

    def after_last_kick(self, on_points: Array) -> Array:
        """V on_points, for many steps at once."""


def take_steps(a: Array, flows: Array, kick_factors: Array, space: Workspace) -> Array:
    """The amplitudes after each of these consecutive steps, given ``a`` before the first.

    One step's last kick and the next one's first fall at the same time. So between steps the state stays on
    the points, and the turns from c to a and back, which would cancel, are left out.
    """
    on_states, on_points = space.on_states, space.on_points
    ends = np.empty((kick_factors.shape[1], *on_points.shape), complex)
    round_each_flow = list(zip(space.to_states, space.to_points[1:], strict=False))
    np.multiply(a, flows[0, 0], on_states)
    space.to_points[0]()
    for step in range(len(ends)):
        on_points *= kick_factors[0, step]
        for flow, kick, (to_states, to_points) in zip(
            flows[1:-1, step], kick_factors[1:, step], round_each_flow, strict=True
        ):
            to_states()
            on_states *= flow
            to_points()
            on_points *= kick
        ends[step] = on_points
    return space.after_last_kick(ends) * flows[-1]
