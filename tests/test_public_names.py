"""The public names. Programs rely on each line of public_names.txt, so a release only ever adds to it."""

import inspect
import re
from pathlib import Path

import ipywidgets
import pytest
import traitlets

import xgwp_widgets as xw

from .browser.lab import ROOT

# The attributes that these bring are their own libraries' to keep.
BASES = ipywidgets.VBox, traitlets.HasTraits, tuple, BaseException


def specimens():
    """One of each kind of object that a user can get hold of, and whether they make it themselves."""
    model, lesson = xw.Simulation("free"), xw.Lesson("")
    made = [model, lesson, xw.Slider(model, "x0"), xw.Limits(), xw.SCALED, model.scenario, xw.Packet()]
    made += [
        xw.Morse(1, 1, 1),
        xw.Exponential(1, 1),
        xw.Harmonic(1),
        xw.LennardJones(1, 1),
        xw.Polynomial([1]),
    ]
    made += [xw.Formula("x"), xw.Tabulated(range(4), range(4)), xw.thermal(xw.Harmonic(1), 0)]
    made += [
        xw.Pulse(1, 0, 1),
        xw.Laser(800, 1e12, 10, 0),
        xw.Coupled({"a": xw.Harmonic(1), "b": xw.Harmonic(1)}),
    ]
    views = [getattr(xw, name) for name in xw.__all__ if re.search("Panel|Control|Line|Explorer", name)]
    for value in *made, *(view(model) for view in views):
        yield type(value).__name__, value, True
    given = {
        "Result": model.result,
        "frame": model.result.frame,
        "spectrum": model.result.spectrum(),
        "eigenstates": xw.eigenstates(xw.Harmonic(1), 1),
        "convergence": xw.convergence(model, sizes=[1]),
        "sweep": xw.sweep(model, over={"x0": [0]}, progress=False),
        "Simulation.packet": model.packet,
        "Simulation.potential": model.potential,
        "Lesson.view": lesson.view("", model, [], []),
        "Lesson.predict": lesson.predict("a"),
        "Lesson.number": lesson.number("b", 1, hint="", solution=""),
        "Lesson.choice": lesson.choice("c", "", mistakes={"no": ""}, solution=""),
        "Lesson.task": lesson.task("d", model, bool, hint="", solution=""),
    }
    yield from ((name, value, False) for name, value in given.items())


def arguments(function):
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature([p for p in parameters if p.name != "self"]))


@pytest.fixture(scope="module")
def public():
    lines = {name: name for name in xw.__all__}
    lines |= {name: name + arguments(f) for name in xw.__all__ if inspect.isfunction(f := getattr(xw, name))}
    for owner, value, made in specimens():
        if made:
            lines[owner] = owner + arguments(type(value).__init__)
        inherited = next((dir(base()) for base in BASES if isinstance(value, base)), [])
        for name in set(dir(value)).difference(inherited):
            if not name.startswith("_"):
                method = inspect.isroutine(getattr(type(value), name, None))
                lines[f"{owner}.{name}"] = f"{owner}.{name}" + (
                    arguments(getattr(value, name)) if method else ""
                )
    return dict(sorted(lines.items()))


def test_the_public_names_and_their_arguments_are_those_on_the_list(public):
    assert (
        list(public.values()) == Path(__file__).with_name("public_names.txt").read_text("utf-8").splitlines()
    )


def test_every_public_name_is_in_the_manual(public):
    manual = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("api.md", "teaching.md"))
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", manual))))
    assert [name for name in public if name.rpartition(".")[2] not in in_code] == []
