"""The public names, and the manual that lists them.

Programs rely on each line of public_names.txt, so a release only ever adds to it.
"""

import inspect
import math
import re
from pathlib import Path

import ipywidgets
import pytest
import traitlets

import xgwp_widgets as xw

from .browser.lab import ROOT
from .pictures import GALLERY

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
    made += [xw.Ring(), xw.Radial(), xw.Packet2D()]
    made += [
        xw.Pulse(1, 0, 1),
        xw.SampledPulse(range(4), range(4)),
        xw.Laser(800, 1e12, 10, 0),
        xw.Coupled({"a": xw.Harmonic(1), "b": xw.Harmonic(1)}),
    ]
    views = [getattr(xw, name) for name in xw.__all__ if re.search("Panel|Control|Line|Explorer", name)]
    for value in *made, *(view(model) for view in views):
        yield type(value).__name__, value, True
    given = {
        "Result": model.result,
        "frame": model.result.frame,
        "plane": (plane := xw.Simulation("magnetic")).result,
        "plane frame": plane.result.frame,
        "Simulation.packet in the plane": plane.packet,
        "swarm": model.result.classical(10),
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
    return inspect.Signature([p for p in parameters if p.name != "self"])


@pytest.fixture(scope="module")
def callables():
    """Each name with its function, class or method, or with None if a user does not call it."""
    names = {name: f if inspect.isfunction(f := getattr(xw, name)) else None for name in xw.__all__}
    for owner, value, made in specimens():
        if made:
            names[owner] = type(value)
        inherited = next((dir(base()) for base in BASES if isinstance(value, base)), [])
        for name in set(dir(value)).difference(inherited):
            if not name.startswith("_"):
                method = inspect.isroutine(getattr(type(value), name, None))
                names[f"{owner}.{name}"] = getattr(value, name) if method else None
    return dict(sorted(names.items()))


@pytest.fixture(scope="module")
def public(callables):
    """Each name with its signature, or with None."""
    return {name: f and arguments(f.__init__ if inspect.isclass(f) else f) for name, f in callables.items()}


def test_the_public_names_and_their_arguments_are_those_on_the_list(public):
    lines = [f"{name}{signature or ''}" for name, signature in public.items()]
    assert lines == Path(__file__).with_name("public_names.txt").read_text("utf-8").splitlines()


def documented(function):
    """The names under "Parameters" in what Shift+Tab shows. One line may have several."""
    section = re.search(
        r"^Parameters\n-+\n(.*?)(?:^\w[\w ]*\n-{3}|\Z)", inspect.getdoc(function) or "", re.M | re.S
    )
    lines = re.findall(r"^(\S.*?)(?: : .*)?\n +\S", section[1] if section else "", re.M)
    return sorted(name.lstrip("*") for line in lines for name in line.split(", "))


def test_the_help_describes_every_argument_and_no_other(callables, public):
    wrong = {
        name: documented(callables[name])
        for name, signature in public.items()
        if signature and documented(callables[name]) != sorted(signature.parameters)
    }
    assert wrong == {}


def test_every_function_and_class_has_an_example_of_its_own():
    exported = {name: value for name in xw.__all__ if callable(value := getattr(xw, name))}
    example = re.compile(r"^Examples\n-+\n.*^>>> ", re.M | re.S)
    assert [
        name for name, one in exported.items() if not example.search(inspect.cleandoc(one.__doc__ or ""))
    ] == []


def test_a_result_in_the_plane_is_a_result_and_says_what_to_use_for_each_name_that_it_lacks():
    line, plane = xw.PRESETS["free"].propagate(), xw.PRESETS["magnetic"].propagate()
    assert isinstance(plane, xw.Result)
    lacking = {name for name in set(dir(line)) - set(dir(plane)) if not name.startswith("_")}
    assert "wigner" in lacking
    for name in lacking:
        with pytest.raises(AttributeError, match=rf"in the plane has no {name}: .+\. .+"):
            getattr(plane, name)
    with pytest.raises(AttributeError, match="has no attribute 'widht'"):
        _ = plane.widht
    with pytest.raises(AttributeError, match="cannot assign"):
        plane.width = 1


def code_in_the_manual():
    manual = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("api.md", "teaching.md"))
    return re.findall(r"`([^`\n]+)`", manual)


def test_every_public_name_is_in_the_manual(public):
    in_code = set(re.findall(r"\w+", " ".join(code_in_the_manual())))
    assert [name for name in public if name.rpartition(".")[2] not in in_code] == []


def agrees(shown, real):
    """Names, order, markers and defaults must all be the same. A last "..." stands for the other keywords."""
    names = {name: getattr(xw, name) for name in ("SCALED", "MOLECULAR")} | vars(math)
    written = inspect.signature(eval(f"lambda {shown.removesuffix(', *, ...')}: 0", names))
    parameters = list(real.parameters.values())
    if shown.endswith(", *, ..."):
        parameters = [p for p in parameters if p.kind != p.KEYWORD_ONLY]
        return len(parameters) < len(real.parameters) and list(written.parameters.values()) == parameters
    return list(written.parameters.values()) == parameters


@pytest.mark.parametrize(
    "shown",
    [
        "x, values, units=None",
        "values, x, *, units=None",
        "x, y, *, units=None",
        "x, values, *, units=SCALED",
        "x, values, *, units",
        "x, values",
        "x, *, ...",
    ],
)
def test_a_wrong_signature_is_noticed(shown):
    assert not agrees(shown, arguments(xw.Tabulated.__init__))


def test_the_manual_gives_every_signature_as_it_is(public):
    others = {"help", "sqrt", "close", "measure", "goal"}  # Python's, ipywidgets' and the user's own
    wrong, given = [], set()
    for code in code_in_the_manual():
        if (call := re.fullmatch(r"(?!xw\.)([\w.]+)\((.*)\)", code)) and call[1] not in others:
            # A method may be written without its class.
            meant = [name for name in public if f".{name}".endswith(f".{call[1]}") and public[name]]
            given.update(right := [name for name in meant if agrees(call[2], public[name])])
            wrong += [] if right else [(code, [f"{name}{public[name]}" for name in meant])]
    assert wrong == []
    needed = {name for name, signature in public.items() if str(signature) not in ("None", "()", "(model)")}
    assert needed - given == set()


def test_the_manual_gives_the_keywords_of_propagate_and_their_defaults(public):
    solving = (ROOT / "docs" / "api.md").read_text("utf-8").split("| Keyword | Default |")[1].split("\n\n")[0]
    rows = re.findall(r"^\| `(\w+)` \| `(.+?)` \|", solving, re.MULTILINE)
    keywords = ", ".join(f"{name}={default}" for name, default in rows)
    assert agrees(f"potential, packet, t_final, *, {keywords}", public["propagate"])


def test_the_gallery_shows_every_preset_once():
    gallery = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    shown = re.findall(r"^\| !\[.+\]\(images/presets/(\w+)\.png\) \| `\1`", gallery, re.MULTILINE)
    files = [path.stem for path in (ROOT / "docs" / "images" / "presets").iterdir()]
    assert sorted(shown) == sorted(files) == sorted(GALLERY) == sorted(xw.PRESETS)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def test_every_link_and_picture_in_the_manual_exists():
    broken = []
    for page in ROOT / "README.md", *(ROOT / "docs").glob("*.md"):
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, link))
    assert broken == []
