"""A leg of a run: one mesh and one stepper, from one knot to a later one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ...system.breaks import Break
from ...system.coordinates import arcs
from ...system.problem import Problem
from ..spaces.even import even_mesh
from ..spaces.layout import free_nodes, hamiltonian_on, mesh_for, resolving
from ..spaces.mesh import Mesh
from ..states.state import Psi
from ..stepping.diagonal import Diagonal
from ..stepping.fourier import Fourier
from ..stepping.magnus import Magnus
from ..stepping.moving_walls import MovingWalls
from ..stepping.rational import Rational
from ..stepping.splitting import Splitting
from ..stepping.stepper import Stepper
from ..survey.ring import RingScan
from ..survey.scan import FINER, Scan
from ..survey.tracks import Tracks
from .needs import Needs, Route
from .routes import EVEN, Domain, Plan, cheapest, section_work
from .tracking import hidden_jumps, moving_breaks, other_shapes, tracked

# Tuned on the sweep.
EMPTY_LEVELS = 1e-3  # the share of the aim that a diagonalisation may drop
# The phase that half an element resolves for each degree, and how many band widths a drive may add above the band.
_RESOLVED_RADIANS, _MOST_BEYOND = 0.8, 3
_BYTES_PER_ELEMENT = 3000  # while they are laid


@dataclass(frozen=True, eq=False)
class Leg:
    """``open_ends`` tells for each end of the mesh whether ψ must stay away from it, and ``forbidden_ends`` whether
    it takes more energy to get there. No ψ stays in the stretches that are ``walled_off``.

    U may stand ``still`` in it. If it ``moves``, the mesh is that at its first knot.
    """

    first: int
    last: int
    still: bool
    moves: bool
    plan: Plan
    stepper: Stepper
    mesh: Mesh
    open_ends: Array
    forbidden_ends: Array
    walled_off: list[tuple[float, float]]

    @property
    def route(self) -> Route:
        return self.plan.route


def leg_for(needs: Needs, psi: Psi, coarser: Leg | None, budget: Budget, task: str) -> tuple[Leg, Array]:
    """The cheapest leg that reaches no ``_obstruction``, and the values of ψ on its mesh.

    A check has the ``coarser`` leg of its run, and looks more closely at U.
    """
    survey, aim, (first, final, still) = needs.survey, needs.precision.aim, needs.section
    last, scan, box = _leg_extent(needs, coarser)
    tracks, bending = None, np.zeros(len(survey.timeline.jumps))
    if not still:
        if isinstance(scan, RingScan) and (moving := moving_breaks(needs, scan.breaks, last)):
            # The mesh's ends move with a break, so that it never has to pass them.
            box = (scan := scan.cut_at(moving[0].x)).x[[0, -1]]
        tracks, box = tracked(needs, scan, box, last)
        last = first + len(tracks.paths.halves)
        bending[first:last] = tracks.bending(box)
    resolution = needs.resolution(scan, box)
    budget.memory(_BYTES_PER_ELEMENT * resolution.within(box), task)
    marks = [x for x in (*(survey.problem.window or ()), *hidden_jumps(needs, scan)) if box[0] < x < box[1]]
    laid = mesh_for(scan, resolution.x, resolution.elements, [*box, *marks], aim, needs.degree)
    mesh = resolving(
        scan, laid, aim, 3 * laid.elements + 100, FINER if coarser else 1, other_shapes(needs, last)
    )
    breaks = [b for b in scan.breaks if box[0] <= b.x <= box[1]]
    plan = cheapest(
        needs, Domain(resolution, box, last, mesh.elements, breaks, mesh.elements == laid.elements, bending)
    )
    size = needs.size(plan.elements)
    # Where U stands still a packet only spreads, so the legs that follow will cost no less.
    budget.require(plan.work * ((final - first) / (last - first) if still else 1), task)
    stored = 32 * size.rows * size.members * (last - first)
    budget.memory(Rational.memory(size) * (plan.route not in EVEN) + stored, task)
    if plan.route in EVEN:
        begin = survey.timeline.knots[first]
        before = coarser.stepper.mesh_at(begin) if coarser and coarser.route in EVEN else None
        mesh = even_mesh(mesh, plan.elements, before)
    values = mesh.sampled(psi) * free_nodes(mesh, scan).reshape(-1, 1)
    low, high = needs.absorber.ends if needs.absorber else (-math.inf, math.inf)
    on_walls = np.isin(box, [end.x for end in scan.ends if end])
    open_ends = (low < box) & (box < high) & ~on_walls & (not scan.closed)
    forbidden = np.interp(box, scan.x, scan.floor) > needs.band[1]
    stepper = _stepper(plan.route, needs, scan, mesh, values, tracks)
    moves, walled_off = bool(tracks and tracks.move), _walled_off(survey.problem, scan, box, open_ends)
    return Leg(first, last, still, moves, plan, stepper, mesh, open_ends, forbidden, walled_off), values


def _walled_off(problem: Problem, scan: Scan, box: Array, open_ends: Array) -> list[tuple[float, float]]:
    if scan.closed:
        return [arc for ends in scan.beyond_walls(problem.curve) for arc in arcs(*ends, problem.period)]
    beyond = (-math.inf, box[0]), (box[1], math.inf)
    return [ends for ends, is_open in zip(beyond, open_ends, strict=True) if not is_open]


def _leg_extent(needs: Needs, coarser: Leg | None) -> tuple[int, Scan, Array]:
    """Its last knot, the scan and the box. Boxes are generous, so shorter legs are tried before an obstruction is refused."""
    survey, problem, shortest, cause = needs.survey, needs.survey.problem, math.inf, ""
    for last in _last_knots(needs, coarser):
        if last >= shortest:
            continue
        shortest, rough = last, needs.rough_boxes[last]
        if needs.reaches_infinity(rough):
            cause = (
                "the potential falls without limit, so steeply that a part of the packet reaches infinity before "
                f"t_final = {problem.t_final:g}. Absorb what flies away with window=(low, high), or shorten t_final"
            )
            continue
        centre = needs.centre if survey.breaks_change else problem.x0
        scan = survey.scan(
            needs.moment, centre, min(rough[0], needs.occupied[0]), max(rough[1], needs.occupied[1])
        )
        box = needs.boxes(scan, np.array([last]))[:, 0]
        if not (cause := _obstruction(needs, [b for b in scan.breaks if box[0] <= b.x <= box[1]])):
            return last, scan, box
    raise Refusal(cause)


def _last_knots(needs: Needs, coarser: Leg | None) -> Iterator[int]:
    if coarser and coarser.still and (coarser.first, coarser.last) == needs.section[:2]:
        yield coarser.last
    yield from section_work(needs)


def _obstruction(needs: Needs, breaks: list[Break]) -> str:
    """Why ψ cannot be propagated in a box with these breaks, or nothing."""
    place = needs.survey.problem.place
    for found in breaks:
        if found.kind == "collapse":
            return (
                f"the packet reaches {place(found.x)}, where the potential falls without limit and faster than −1/x. "
                "Put a wall or a repulsive core before it, or shorten t_final"
            )
        if found.kind == "undefined":
            return (
                f"the potential must be defined wherever the packet goes, but is not beyond {place(found.x)}. "
                "For a wall there, make it inf, as in: U if x > 0 else inf"
            )
    return ""


def _stepper(
    route: Route, needs: Needs, scan: Scan, mesh: Mesh, values: Array, tracks: Tracks | None
) -> Stepper:
    (low, top), absorber = needs.band, needs.absorber
    problem, tolerance = needs.survey.problem, needs.step_tolerance
    floor = np.interp(mesh.edges, scan.x, scan.floor)
    if absorber:
        beyond = floor[absorber(mesh.edges) > 0]
        absorber = absorber.for_speed(math.sqrt(2 * max(top - beyond.min(), 0.5))) if len(beyond) else None
    if route == "fourier":
        held = needs.moment.time if needs.section.still else None
        return Fourier(problem, mesh, absorber, held, tolerance)
    if tracks and route == "moving_walls":
        return MovingWalls(problem, mesh, tracks, absorber)
    hamiltonian = hamiltonian_on(mesh, scan)
    if route == "diagonal":
        return Diagonal(hamiltonian, needs.band, values, EMPTY_LEVELS * needs.precision.aim)
    if not needs.section.still:
        # A driven state may hold any energy that the mesh still resolves.
        resolved = (floor[1:] + floor[:-1] + (_RESOLVED_RADIANS * mesh.degree / mesh.halves[:, 0]) ** 2) / 2
        most = resolved[np.minimum(floor[1:], floor[:-1]) < top].min(initial=top + _MOST_BEYOND * (top - low))
        low, top = min(low, max(low - needs.gain, floor.min())), max(top, most)
    if tracks and route == "magnus":
        return Magnus(problem, hamiltonian, tracks, absorber, (low, top), tolerance)
    still = Rational(hamiltonian, absorber(mesh.points) if absorber else None, (low, top), tolerance)
    return still if route == "rational" else Splitting(problem, scan.landscape, hamiltonian, still)
