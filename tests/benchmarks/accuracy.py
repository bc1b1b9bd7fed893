"""How honest is the error estimate?    python -m tests.benchmarks.accuracy [set [count [first seed]]]

The sets are smooth, automatic, sharp, unsteady, moving, round and plane. The set levels asks the same of eigenstates and its
warnings, and round goes on to do so for rings and radii.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np

from xgwp_widgets.base.limits import Refusal

from .. import (
    level_problems,
    moving_problems,
    plane_problems,
    random_problems,
    round_problems,
    sharp_problems,
    unsteady_problems,
)

AUTOMATIC = SimpleNamespace(
    FAMILIES=random_problems.FAMILIES,
    outcome=partial(random_problems.outcome, choices=random_problems.AUTOMATIC),
)
SETS = {
    "smooth": random_problems,
    "automatic": AUTOMATIC,
    "sharp": sharp_problems,
    "unsteady": unsteady_problems,
    "moving": moving_problems,
    "round": round_problems,
    "plane": plane_problems,
}


def attempt(kind, seed):
    try:
        return SETS[kind].outcome(seed)
    except Refusal as error:
        return str(error)


def outcomes(function, count, first):
    with ProcessPoolExecutor(
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    ) as pool:
        return list(pool.map(function, range(first, first + count)))


def levels(count, first, outcome=level_problems.outcome, families=level_problems.FAMILIES):
    found = outcomes(outcome, count, first)
    for seed, one in enumerate(found, first):
        if one.refusal or one.silently_wrong:
            print(f"seed {seed}, {one.family}: {one.refusal or f'silently wrong by {one.error:.1g}'}")
    print("| Family | Runs | Refused | Warned | Largest error with no warning | Silent failures |")
    print("|---|---|---|---|---|---|")
    for name in [family.__name__ for family in families] + ["all"]:
        own = [one for one in found if name in (one.family, "all")]
        errors = [one.error for one in own if not (one.warned or one.refusal)]
        print(
            f"| {name.replace('_', ' ')} | {len(own)} | {sum(bool(one.refusal) for one in own)} "
            f"| {sum(one.warned for one in own)} | {f'{max(errors):.0e}' if errors else 'none'} "
            f"| {sum(one.silently_wrong for one in own)} |"
        )
    return any(one.silently_wrong for one in found)


def main(kind="smooth", count=220, first=0):
    if kind == "levels":
        return levels(count, first)
    found = outcomes(partial(attempt, kind), count, first)
    failed = False
    for seed, one in enumerate(found, first):
        if isinstance(one, str):
            print(f"seed {seed} refused, {one}")
        elif one.understated() > 3 or one.overstated() > 10:
            failed = True
            print(
                f"seed {seed}, {one.family}, {one.settings}: {one.understated():.1f} under, {one.overstated():.1f} over"
            )
    print(
        "| Family | Runs | Wrong by over 0.05 | Median true/estimate | Largest true/estimate | Largest estimate/true |"
    )
    print("|---|---|---|---|---|---|")
    for name in [family.__name__ for family in SETS[kind].FAMILIES] + ["all"]:
        own = [one for one in found if not isinstance(one, str) and name in (one.family, "all")]
        judged = [(o.true > np.maximum(1e-5, 2 * o.doubt)) & (o.true < 0.1) for o in own]
        ratios = np.concatenate([o.true[j] / o.estimate[j] for o, j in zip(own, judged, strict=True)])
        median = np.median(ratios) if len(ratios) else np.nan
        print(
            f"| {name.replace('_', ' ')} | {len(own)} | {sum(o.true.max() > 0.05 for o in own)} | {median:.2f} "
            f"| {max(o.understated() for o in own):.2f} | {max(o.overstated() for o in own):.2f} |"
        )
    if kind == "round":
        print()
        failed |= levels(count, first, round_problems.level_outcome, round_problems.LEVEL_FAMILIES)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2], *map(int, sys.argv[2:])))
