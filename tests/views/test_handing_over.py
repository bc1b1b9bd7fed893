"""Files and links that open a set-up, and words that must stay true."""

import pytest

import xgwp_widgets as xw


@pytest.fixture
def linked(monkeypatch):
    made = []

    def open_link(query):
        monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
        monkeypatch.setenv("QUERY_STRING", query)
        made.append(xw.Explorer())
        return made[-1]

    yield open_link
    for explorer in made:
        explorer.close()


def test_a_link_names_a_preset_and_its_numbers(linked):
    model = linked("token=abc&preset=barrier&V=2.5&p0=1.8&basis_size=12").model
    assert (model["V"], model["p0"], model["a"], model.basis_size, model.note) == (2.5, 1.8, 1, 12, "")


@pytest.mark.parametrize(
    "query", ["preset=handout.json", "preset=../x", "D=2*3", "D=nan", "D=<b>", "t_final=-1", "D="]
)
def test_a_link_that_is_not_plain_data_is_refused_on_the_page(linked, query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xw.PRESETS["nai"].save("handout.json")
    explorer = linked(query)
    assert explorer.model.scenario == xw.PRESETS["morse"]
    assert "The link was not followed" in explorer._export.report.value
    assert "<b>" not in explorer._export.report.value


def test_a_link_is_followed_whatever_others_add_to_it(linked):
    explorer = linked("redirects=1&preset=barrier&utm_source=mail&V=2.5e+0&fbclid=x1")
    assert (explorer.model["V"], explorer._export.report.value) == (2.5, "")
    explorer = linked("preset=barrier&v=2.5&p0=1.8&<b>=1")
    assert (explorer.model["V"], explorer.model["p0"]) == (xw.PRESETS["barrier"]["V"], 1.8)
    assert "no number called v, &lt;b&gt;" in explorer._export.report.value


def test_a_handout_opens_by_its_path(tmp_path):
    handout = xw.PRESETS["barrier"].replace(V=2)
    handout.save(tmp_path / "handout.json")
    for path in tmp_path / "handout.json", str(tmp_path / "handout.json"):
        assert xw.Simulation(path).scenario == handout
    with pytest.raises(FileNotFoundError, match="missing"):
        xw.Explorer("missing.json")


def test_a_presets_note_lasts_only_while_it_is_true(tmp_path):
    model, note = xw.Simulation("barrier"), xw.PRESETS["barrier"].note
    model["p0"] = 4
    model.scenario.save(tmp_path / "saved.json")
    assert (model.note, xw.load(tmp_path / "saved.json").note) == ("", "")
    model["p0"] = 2
    model.tolerance = 1e-4
    assert model.note == note
    assert xw.PRESETS["barrier"].replace(V=1).note == ""
    model.note = "Mine"
    model["p0"] = 4
    assert model.note == "Mine"


def test_a_saved_notebook_says_what_the_widget_showed(show):
    words = show(xw.Explorer, xw.Simulation())._repr_mimebundle_()["text/plain"]
    assert words.startswith("Explorer: A bond breaks")
    assert "Converged" in words
