"""python -m tests.benchmarks [solvers] [fields] [presets] [kernel] [browser] [lessons], or all of them."""

import sys

from ..browser.lab import ROOT
from . import explorer, fields, solvers

PARTS = {
    "solvers": lambda: solvers.main(ROOT / "docs" / "images" / "error_against_time.png"),
    "fields": fields.main,
    "presets": explorer.presets,
    "kernel": explorer.kernel,
    "browser": explorer.browser,
    "lessons": explorer.lessons,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name]()
