"""python -m tests.benchmarks [PART ...], with the names in ``PARTS``, or all of them."""

import sys

from ..browser.lab import ROOT
from . import classroom, explorer, opening, plane, release, samples, solvers

PARTS = {
    "solvers": lambda: solvers.draw(
        solvers.on_one_thread(solvers.compare), ROOT / "docs" / "images" / "error_against_time.png"
    ),
    "growth": lambda: solvers.on_one_thread(solvers.growth),
    "release": release.compare,
    "threads": solvers.threads,
    "plane-memory": plane.memory,
    "samples": samples.compare,
    "sliders": explorer.sliders,
    "kernel": explorer.kernel,
    "browser": explorer.browser,
    "lessons": explorer.lessons,
    "opening": opening.compare,
    "classroom": classroom.measure,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name]()
