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
from .outlook import Outlook, Route
from .routes import EVEN, Ground, Way, cheapest, section_work
from .tracking import hidden_jumps, moving_breaks, other_shapes, tracked

# Tuned on the sweep.
EMPTY_LEVELS = 1e-3  # the share of the aim that a diagonalisation may drop
# The radians in half an element for each degree, and the bands above the top.
_STRAINED, _MOST_BEYOND = 0.8, 3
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
    way: Way
    stepper: Stepper
    mesh: Mesh
    open_ends: Array
    forbidden_ends: Array
    walled_off: list[tuple[float, float]]

    @property
    def route(self) -> Route:
        return self.way.route


def leg_for(outlook: Outlook, psi: Psi, coarser: Leg | None, budget: Budget, task: str) -> tuple[Leg, Array]:
    """The cheapest that is clear of any fatal place, and the values of ψ on its mesh.

    A check has the ``coarser`` leg of its run, and looks more closely at U.
    """
    survey, aim, (first, final, still) = outlook.survey, outlook.precision.aim, outlook.section
    last, scan, box = _clear_leg(outlook, coarser)
    tracks, bending = None, np.zeros(len(survey.timeline.jumps))
    if not still:
        if isinstance(scan, RingScan) and (moving := moving_breaks(outlook, scan.breaks, last)):
            # The mesh's ends ride on a break, which so never has to pass them.
            box = (scan := scan.cut_at(moving[0].x)).x[[0, -1]]
        tracks, box = tracked(outlook, scan, box, last)
        last = first + len(tracks.paths.halves)
        bending[first:last] = tracks.bending(box)
    needs = outlook.needs(scan, box)
    budget.memory(_BYTES_PER_ELEMENT * needs.within(box), task)
    marks = [x for x in (*(survey.problem.window or ()), *hidden_jumps(outlook, scan)) if box[0] < x < box[1]]
    laid = mesh_for(scan, needs.x, needs.elements, [*box, *marks], aim, outlook.degree)
    mesh = resolving(
        scan, laid, aim, 3 * laid.elements + 100, FINER if coarser else 1, other_shapes(outlook, last)
    )
    breaks = [b for b in scan.breaks if box[0] <= b.x <= box[1]]
    way = cheapest(
        outlook, Ground(needs, box, last, mesh.elements, breaks, mesh.elements == laid.elements, bending)
    )
    size = outlook.size(way.elements)
    # Where U stands still a packet only spreads, so the legs that follow will cost no less.
    budget.require(way.work * ((final - first) / (last - first) if still else 1), task)
    stored = 32 * size.rows * size.members * (last - first)
    budget.memory(Rational.memory(size) * (way.route not in EVEN) + stored, task)
    if way.route in EVEN:
        begin = survey.timeline.knots[first]
        before = coarser.stepper.mesh_at(begin) if coarser and coarser.route in EVEN else None
        mesh = even_mesh(mesh, way.elements, before)
    values = mesh.sampled(psi) * free_nodes(mesh, scan).reshape(-1, 1)
    low, high = outlook.absorber.ends if outlook.absorber else (-math.inf, math.inf)
    on_walls = np.isin(box, [end.x for end in scan.ends if end])
    open_ends = (low < box) & (box < high) & ~on_walls & (not scan.closed)
    forbidden = np.interp(box, scan.x, scan.floor) > outlook.band[1]
    stepper = _stepper(way.route, outlook, scan, mesh, values, tracks)
    moves, walled_off = bool(tracks and tracks.move), _walled_off(survey.problem, scan, box, open_ends)
    return Leg(first, last, still, moves, way, stepper, mesh, open_ends, forbidden, walled_off), values


def _walled_off(problem: Problem, scan: Scan, box: Array, open_ends: Array) -> list[tuple[float, float]]:
    if scan.closed:
        return [arc for ends in scan.beyond_walls(problem.curve) for arc in arcs(*ends, problem.period)]
    beyond = (-math.inf, box[0]), (box[1], math.inf)
    return [ends for ends, is_open in zip(beyond, open_ends, strict=True) if not is_open]


def _clear_leg(outlook: Outlook, coarser: Leg | None) -> tuple[int, Scan, Array]:
    """Its last knot, the scan and the box. The rules err on the safe side, so a fatal place counts only when it is near."""
    survey, problem, shortest, cause = outlook.survey, outlook.survey.problem, math.inf, ""
    for last in _lasts(outlook, coarser):
        if last >= shortest:
            continue
        shortest, rough = last, outlook.rough_boxes[last]
        if outlook.falls_for_ever(rough):
            cause = (
                "the potential falls without limit, so steeply that a part of the packet reaches infinity before "
                f"t_final = {problem.t_final:g}. Absorb what flies away with window=(low, high), or shorten t_final"
            )
            continue
        centre = outlook.centre if survey.restless else problem.x0
        scan = survey.scan(
            outlook.moment, centre, min(rough[0], outlook.occupied[0]), max(rough[1], outlook.occupied[1])
        )
        box = outlook.boxes(scan, np.array([last]))[:, 0]
        if not (cause := _fatal(outlook, [b for b in scan.breaks if box[0] <= b.x <= box[1]])):
            return last, scan, box
    raise Refusal(cause)


def _lasts(outlook: Outlook, coarser: Leg | None) -> Iterator[int]:
    if coarser and coarser.still and (coarser.first, coarser.last) == outlook.section[:2]:
        yield coarser.last
    yield from section_work(outlook)


def _fatal(outlook: Outlook, breaks: list[Break]) -> str:
    place = outlook.survey.problem.place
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
    route: Route, outlook: Outlook, scan: Scan, mesh: Mesh, values: Array, tracks: Tracks | None
) -> Stepper:
    (low, top), absorber = outlook.band, outlook.absorber
    problem, tolerance = outlook.survey.problem, outlook.step_tolerance
    floor = np.interp(mesh.edges, scan.x, scan.floor)
    if absorber:
        beyond = floor[absorber(mesh.edges) > 0]
        absorber = absorber.for_speed(math.sqrt(2 * max(top - beyond.min(), 0.5))) if len(beyond) else None
    if route == "fourier":
        held = outlook.moment.time if outlook.section.still else None
        return Fourier(problem, mesh, absorber, held, tolerance)
    if tracks and route == "moving_walls":
        return MovingWalls(problem, mesh, tracks, absorber)
    hamiltonian = hamiltonian_on(mesh, scan)
    if route == "diagonal":
        return Diagonal(hamiltonian, outlook.band, values, EMPTY_LEVELS * outlook.precision.aim)
    if not outlook.section.still:
        # A driven state may hold any energy at which the mesh does not yet show strain.
        resolved = (floor[1:] + floor[:-1] + (_STRAINED * mesh.degree / mesh.halves[:, 0]) ** 2) / 2
        most = resolved[np.minimum(floor[1:], floor[:-1]) < top].min(initial=top + _MOST_BEYOND * (top - low))
        low, top = min(low, max(low - outlook.gain, floor.min())), max(top, most)
    if tracks and route == "magnus":
        return Magnus(problem, hamiltonian, tracks, absorber, (low, top), tolerance)
    still = Rational(hamiltonian, absorber(mesh.points) if absorber else None, (low, top), tolerance)
    return still if route == "rational" else Splitting(problem, scan.landscape, hamiltonian, still)
