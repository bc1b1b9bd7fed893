"""What a leg's mesh must follow while U changes: its fine detail, and the jumps and walls that stay or move."""

import numpy as np

from ...base.checks import Array
from ...base.limits import Refusal
from ...system.breaks import Break
from ...system.fields import fields_in
from ..survey.scan import Landscape, Scan
from ..survey.survey import Moment
from ..survey.tracks import Tracks, is_moving
from .needs import Needs

# Tuned on the sweep.
_SHAPES = np.array([0.13, 0.52, 0.93])  # when in a leg the changing detail of U is looked at
_BESIDE_TRACK = 0.2  # of the box: a break that moves gets this much room
_SEARCHES, _SEARCH_AIM = 2, 1e-3  # it is looked for this often in each of the steps for that aim


def _times_within(needs: Needs, last: int, shares: Array) -> Array:
    knots, first = needs.survey.timeline.knots, needs.section.first
    return np.interp(first + shares * (last - first), np.arange(len(knots)), knots)


def other_shapes(needs: Needs, last: int) -> list[Landscape]:
    """The mesh must resolve U at any time. Where breaks move, it moves with them instead."""
    survey = needs.survey
    if needs.section.still or survey.breaks_change or not survey.problem.detail_moves:
        return []
    times, own = _times_within(needs, last, _SHAPES), slice(needs.section.first, last)
    times = np.append(survey.timeline.peaks[own][survey.timeline.strengths[own].argmax()], times)
    one_shape = survey.only_pulses and len(fields_in(survey.problem.potential)) == 1
    return [survey.landscape(Moment(t, True)) for t in times[: 1 if one_shape else None]]


def hidden_jumps(needs: Needs, scan: Scan) -> list[float]:
    """The places of jumps that the scan's moment does not show."""
    seen, places = np.array([b.x for b in scan.breaks]), np.array(needs.survey.lasting_breaks)
    if scan.closed:
        places = scan.x[0] + (places - scan.x[0]) % np.ptp(scan.x)
    return [x for x in places if not needs.section.still and not np.isclose(seen, x, 0, 1e-9).any()]


def moving_breaks(needs: Needs, breaks: list[Break], last: int) -> list[Break]:
    if not needs.survey.breaks_change:
        return []
    problem, times = needs.survey.problem, _times_within(needs, last, np.linspace(0.003, 0.991, 50))
    return [b for b in breaks if b.kind in ("jump", "wall") and is_moving(problem, b, times)]


def tracked(needs: Needs, scan: Scan, box: Array, last: int) -> tuple[Tracks, Array]:
    """The tracks of the breaks, up to this knot at most, and a box that still covers this one while it moves with them.

    Jumps that cannot be followed, as when two cross, slide through the mesh for one interval.
    """
    problem, timeline, first = needs.survey.problem, needs.survey.timeline, needs.section.first
    walled_in = all(end and end.x in box for end in scan.ends)
    room, knots = (1 if walled_in else _BESIDE_TRACK) * float(np.ptp(box)), timeline.knots[first : last + 1]
    near = [b for b in scan.breaks if box[0] - room < b.x < box[1] + room and needs.survey.breaks_change]
    moving = moving_breaks(needs, near, last)
    fixed = [b.x for b in near if b not in moving] + hidden_jumps(needs, scan) * (not moving)
    counts = np.ceil(_SEARCHES * timeline.steps(_SEARCH_AIM)[first:last] + 1e-3).astype(int)
    times = timeline.step_ends(counts, first)
    for followed, end in (moving, len(times)), ([b for b in moving if b.closed], counts[0] + 1):
        # Tracks need one anchor at least.
        still = [*fixed, *box] if scan.closed else fixed or [box[0]] * (not followed)
        if tracks := Tracks.following(problem, followed, still, times[:end], knots, room):
            if scan.closed:
                return tracks, box
            held = [*box, *(b.x + side * room / 4 for b in moving for side in (-1, 1))]
            box = np.array([min(held), max(held)])
            shifts = tracks.carried(box, np.append(times, knots))[0] - box
            return tracks, np.clip(box - [shifts[:, 0].max(), shifts[:, 1].min()], *scan.x[[0, -1]])
    raise Refusal(
        f"near t = {knots[0] * problem.time:.3g} the hard walls meet, or one cannot be followed. Shorten t_final"
    )
