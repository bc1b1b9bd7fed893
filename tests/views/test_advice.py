"""What goes wrong is told by the names of the controls, and never in Python."""

import ast
import re

import pytest

import xgwp_widgets as xw
from xgwp_widgets.models.advice import for_screen
from xgwp_widgets.models.verdict import verdict

from ..browser.lab import ROOT
from .test_explorer import widgets

PYTHON = re.compile(r"[a-z]=|xw\.|t_final|basis_size|taylor_order|populations_in")
BARRIER = xw.PRESETS["barrier"]
#: Messages for those who write code: the advice in warnings, and refusals of their arguments and functions.
FOR_CODE = (
    "Raise ",
    "No basis will do",
    "The grid can do no better",
    "evolution_matrix",
    "levels must",
    "psi ",
    "the potential function",
)


def messages(*places):
    """Every sentence that these files can raise or advise with, with 1 for each value."""
    for path in (path for place in places for path in sorted((ROOT / "xgwp_widgets").glob(place))):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        skipped |= {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        for node in nodes:
            if isinstance(node, ast.JoinedStr | ast.Constant) and id(node) not in skipped:
                parts = getattr(node, "values", [node])
                text = "".join(str(part.value) if isinstance(part, ast.Constant) else "1" for part in parts)
                if text.count(" ") > 2:
                    yield text.strip()


def test_no_message_of_the_solvers_or_the_readers_reaches_the_screen_in_python():
    places = "base/limits.py", "solvers/**/*.py", "results/spectrum.py", "io/table*.py", "system/[pt]*.py"
    in_python = [text for text in messages(*places) if PYTHON.search(text) and not text.startswith(FOR_CODE)]
    assert len(in_python) > 25
    assert [text for text in map(for_screen, in_python) if PYTHON.search(text)] == []


def test_the_status_line_names_the_menu_while_the_model_still_tells_code_the_keyword():
    model = xw.Simulation(BARRIER, method="xgwp")
    assert "method='grid'" in model.problem
    assert verdict(model).text.endswith("one smooth path. Choose “the grid” under “Solve by”")


@pytest.mark.parametrize("kind", [xw.SqueezingPanel, xw.PopulationPanel, xw.ConvergencePanel])
def test_nobody_on_the_grid_is_told_to_use_it(show, kind):
    words = show(kind, xw.Simulation("tully_1"))._message.value
    assert "smooth path" in words
    assert not re.search("method=|Solve by", words)


def test_a_lesson_advises_only_the_sliders_that_it_has():
    def status(*sliders):
        model = xw.Simulation("revival", limits=xw.Limits(megabytes=0.01))
        view = xw.Lesson("Test").view("v", model, sliders, [])
        return next(w for w in widgets(view) if isinstance(w, xw.StatusLine))._text.value

    assert "0.01 MB. Shorten “Final time”." in status("t_final")
    assert "0.01 MB.<" in status("beta")


def test_a_table_that_needs_a_unit_names_the_menus(show):
    explorer = show(xw.Explorer, xw.Simulation())
    explorer.tab = "Your potential"
    editor, table = explorer._views["Your potential"][0], b"1 4\n2 1\n3 0\n4 1\n5 4\n"
    editor.upload._handle_custom_msg({"name": "t.txt", "size": len(table), "offset": 0}, [table])
    assert "Say which with the menu “Length” and the menu “Energy”" in editor.report.value
