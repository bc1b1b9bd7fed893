"""How honest is the error estimate?    python -m tests.benchmarks.accuracy [count [first seed]]"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from ..random_problems import FAMILIES, outcome


def attempt(seed):
    try:
        return outcome(seed)
    except ValueError as error:
        return f"{FAMILIES[seed % len(FAMILIES)].__name__}: {error}"


def main(count=220, first=0):
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(attempt, range(first, first + count)))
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
    for name in [family.__name__ for family in FAMILIES] + ["all"]:
        own = [one for one in found if not isinstance(one, str) and name in (one.family, "all")]
        judged = [(o.true > np.maximum(1e-5, 2 * o.doubt)) & (o.true < 0.1) for o in own]
        ratios = np.concatenate([o.true[j] / o.estimate[j] for o, j in zip(own, judged, strict=True)])
        print(
            f"| {name.replace('_', ' ')} | {len(own)} | {sum(o.true.max() > 0.05 for o in own)} | {np.median(ratios):.2f} "
            f"| {max(o.understated() for o in own):.2f} | {max(o.overstated() for o in own):.2f} |"
        )
    return failed


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
