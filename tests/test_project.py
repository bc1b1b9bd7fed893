"""The layers, the wheel and the examples in the docs."""

import ast
import graphlib
import importlib.util
import re
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import xgwp_widgets as xw
from xgwp_widgets.base.threads import one_thread

from .browser.lab import ROOT

# Each layer may import those before it, and these libraries besides theirs.
LAYERS = {
    "base": {"numpy", "scipy", "threadpoolctl"},
    "io": {"openpyxl"},
    "formula": {"sympy"},
    "system": set(),
    "core": set(),
    "core_plane": set(),
    "solvers": {"matplotlib"},
    "formats": set(),
    "results": set(),
    "scenarios": {"tqdm", "cloudpickle"},
    "presets": set(),
    "plots": {"PIL"},
    "models": {"traitlets"},
    "views": {"ipywidgets", "bqplot", "anywidget"},
    "course": set(),
    "forking": {"ipykernel"},
    "server": {"voila", "tornado", "jupyter_server", "jupyter_client", "jinja2", "nbconvert"},
    "launcher": set(),
}
PACKAGE = ROOT / "xgwp_widgets"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*.py"))
}


def layer_of(name):
    """The layer of one of our modules, or else the library."""
    library, _, rest = name.partition(".")
    if library != "xgwp_widgets":
        return library
    return max((layer for layer in LAYERS if f"{rest}.".startswith(f"{layer}.")), key=len)


def imported(path):
    """All but what a ``plot`` or ``animate`` method takes from plots/ when it is called."""
    package, tree = ".".join(path.relative_to(ROOT).parts[:-1]), ast.parse(path.read_text("utf-8"))
    drawing = [f for f in ast.walk(tree) if isinstance(f, ast.FunctionDef) and f.name in ("plot", "animate")]
    excused = [
        line for f in drawing for line in f.body if re.match(r"from \.+plots import", ast.unparse(line))
    ]
    for node in ast.walk(tree):
        if node in excused:
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    seen, upward = set(), []
    for name, path in MODULES.items():
        seen.add(layer := layer_of(name))
        below = list(LAYERS)[: list(LAYERS).index(layer) + 1]
        allowed = set(below).union(*(LAYERS[name] for name in below), sys.stdlib_module_names)
        upward += [(name, other) for other in imported(path) if layer_of(other) not in allowed]
    assert (upward, seen) == ([], set(LAYERS))


def test_no_files_import_each_other_in_a_circle():
    needs = {
        name: {part for other in imported(path) for part in (other, other.rpartition(".")[0])}
        & MODULES.keys()
        for name, path in MODULES.items()
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(MODULES)


def test_no_layer_reads_anothers_underscore_attributes():
    libraries = {"_replace", "_fields", "_asdict", "_trait_values", "_dom_classes"}
    owned, read = set(), set()
    for name, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and re.match(r"_(?!_)", node.attr):
                own = ast.unparse(node.value) in ("self", "super()")
                (owned if own else read).add((layer_of(name), node.attr))
            elif isinstance(node, ast.FunctionDef):
                owned.add((layer_of(name), node.name))
            elif isinstance(node, ast.AnnAssign):
                owned.add((layer_of(name), ast.unparse(node.target)))
            elif isinstance(node, ast.ImportFrom) and node.level:
                assert [alias.name for alias in node.names if alias.name.startswith("_")] == []
    assert {(layer, name) for layer, name in read - owned if name not in libraries} == set()


def test_heavy_libraries_load_only_when_needed():
    code = "import sys, xgwp_widgets as xw; xw.Simulation('nai'); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert (
        loaded
        & {
            "ipywidgets",
            "bqplot",
            "sympy",
            "tqdm",
            "pandas",
            "matplotlib",
            "anywidget",
            "openpyxl",
            "cloudpickle",
        }
        == set()
    )


def test_blas_has_one_thread_during_a_run_and_its_own_number_after():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen = []
    with threadpool_limits(2):
        before = counts()
        xw.propagate(lambda x: seen.append(counts()) or 0 * x, xw.Packet(), 0.1, basis_size=2, times=2)
        assert ({1} in seen, counts()) == (True, before)


def test_blas_gets_its_threads_back_whichever_thread_ends_last():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    if (before := counts()) == {1}:
        pytest.skip("BLAS has one thread here anyway")
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        for pool, act in (
            (first, one_thread.__enter__),
            (second, one_thread.__enter__),
            (first, one_thread.__exit__),
        ):
            pool.submit(act).result()
        during = second.submit(counts).result()
        second.submit(one_thread.__exit__).result()
        assert (during, counts()) == ({1}, before)
        with threadpool_limits(1):  # and no thread has kept the control of it
            assert counts() == {1}


def test_the_wheel_is_pure_typed_and_works_on_its_own(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "xgwp_widgets/py.typed" in archive.namelist()
        assert sum(name.endswith(".svg") for name in archive.namelist()) == len(xw.PRESETS)
        archive.extractall(tmp_path)
    code = "import xgwp_widgets as xw, xgwp_widgets.launcher as l; print(xw.__file__, xw.Explorer().model.basis_size); l.main(['copy'])"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.startswith(f"{tmp_path / 'xgwp_widgets' / '__init__.py'} 20")
    assert len(list((tmp_path / "xgwp-course").glob("*.ipynb"))) == 13


PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if "```python" in page.read_text("utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(example, names)
        promised = re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == promised


def test_the_files_that_the_manual_names_exist():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"`([\w/]+(?:\.py|\.txt|/))`", manual))
    folders = ROOT, PACKAGE, PACKAGE / "solvers", PACKAGE / "views"
    assert len(named) > 30
    assert [name for name in named if not any((folder / name).exists() for folder in folders)] == []
