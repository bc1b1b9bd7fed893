"""What a served Explorer costs the server and its kernel, beside the last release and in turns with it."""

import contextlib
import os
import tempfile
import time
from unittest import mock

import numpy as np
import psutil

from ..browser.lab import FIGURES, ROOT, Screen, chromium, served
from .release import RELEASE, released

TURNS = 5
#: Each server is opened twice, since its first page also fills its caches.
PAGES = "First page", "Next page"
STAGES = "to the first picture", "from there until it rests", "a change of D, until it rests"
_DEPTH = 12
_GLANCE, _RESTING = 1.0, 0.02  # so many seconds with at most so many of the processor's are a rest


def _seconds(server):
    """With those of its fork server and its kernels."""
    return sum(sum(process.cpu_times()[:2]) for process in (server, *server.children(recursive=True)))


def _at_rest(server):
    before = -np.inf
    while (now := _seconds(server)) > before + _RESTING:
        before = now
        time.sleep(_GLANCE)
    return now


def _visit(page, address, server):
    """The processor seconds of each stage."""
    readings = [_at_rest(server)]
    page.goto(address, wait_until="commit")
    page.wait_for_selector(f"{FIGURES} path.line[d^=M]", state="attached", timeout=120_000)
    readings.append(_seconds(server))
    page.wait_for_selector("[data-film=ready]", timeout=120_000)
    readings.append(_at_rest(server))
    screen = Screen(page)
    screen.type_over(depth := screen.slider("D").locator(".widget-readout"), f"{_DEPTH}\n")
    time.sleep(_GLANCE)
    page.wait_for_selector("[data-film=ready]", timeout=120_000)
    readings.append(_at_rest(server))
    assert float(depth.inner_text()) == _DEPTH
    return np.diff(readings)


@contextlib.contextmanager
def _serving(source, bytecode):
    """Yields the Explorer's address and the server's process, which runs the package in ``source``."""
    settings = {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    others = psutil.Process().children()
    with (
        mock.patch.dict(os.environ, settings),
        tempfile.TemporaryDirectory() as folder,
        served(folder) as address,
    ):
        (server,) = set(psutil.Process().children()) - set(others)
        yield address("explorer"), server


def _turn(browser, source, bytecode, pages=PAGES):
    """Each page has an empty cache, and stays open, since a kernel that ends takes its seconds out of the sum."""
    with contextlib.ExitStack() as stack:
        address, server = stack.enter_context(_serving(source, bytecode))
        seconds = [_at_rest(server)]
        for _ in pages:
            seconds.extend(_visit(stack.enter_context(browser.new_page()), address, server))
        return [*seconds, seconds[0] + seconds[1]]


def compare(turns=TURNS):
    with released() as release, tempfile.TemporaryDirectory() as bytecode, chromium() as browser:
        for source in release, ROOT:
            _turn(browser, source, bytecode, PAGES[:1])  # compiles all that either side imports
        found = [[_turn(browser, source, bytecode) for source in (release, ROOT)] for _ in range(turns)]
    rows = (
        "Starting the server",
        *(f"{page}, {stage}" for page in PAGES for stage in STAGES),
        "From the command to the first picture",
    )
    print(f"| Processor seconds | {RELEASE} | Now | Ratio | Its range |\n|---|---|---|---|---|")
    for row, (then, now) in zip(rows, np.array(found).T, strict=True):
        ratios = now / then
        print(
            f"| {row} | {np.median(then):.2f} | {np.median(now):.2f} | {np.median(ratios):.2f} "
            f"| {ratios.min():.2f} to {ratios.max():.2f} |"
        )
