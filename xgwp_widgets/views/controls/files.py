"""Saving and opening scenarios, and exporting results and panels."""

from collections.abc import Callable, Mapping

import ipywidgets as w

from ...io.csv_file import csv_bytes
from ...io.document import MAX_BYTES
from ...models.simulation import Simulation
from ...results.export import columns_in_time
from ...results.result import Result, accuracy_of
from ...results.saved import result_bytes
from ...scenarios.loading import load
from ...scenarios.saved import scenario_bytes
from ...scenarios.scenario import Scenario
from ..dispatch import put
from ..download import Upload, offer
from ..parts import heading, row, text
from ..view import View

_OPENED = text("Opened ").removesuffix("</div>")


class FileControls(View):
    """Downloads through the browser, and opening a saved scenario."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        report = self.report = w.HTML()
        self._opened: object = None
        self.title = self._box_for("title", "A name, saved with the scenario")
        self.note = self._box_for("note", "What to look for, saved with the scenario")
        self.upload = Upload(
            "Open scenario",
            "Open a scenario that was saved here or handed out",
            ".json",
            MAX_BYTES,
            self._open,
            report,
        )
        downloads: Mapping[str, tuple[str, str, Callable[[], bytes]]] = {
            "Save scenario": (
                "scenario.json",
                "Download the settings, to share or to open again",
                lambda: scenario_bytes(model.scenario),
            ),
            "Save result": (
                "result.npz",
                "Download the whole run, for xw.load in Python",
                lambda: result_bytes(accuracy_of(self._result())),
            ),
            "Curves in time": (
                "curves.csv",
                "Download averages, squeezing, error and populations for a spreadsheet",
                lambda: csv_bytes(columns_in_time(self._result())),
            ),
        }
        self.buttons = {label: self._download(label, *details) for label, details in downloads.items()}
        scenario, *results = self.buttons.values()
        self._build(
            heading("Scenario"),
            self.title,
            self.note,
            row(scenario, self.upload),
            heading("Result"),
            row(*results),
            report,
        )

    def _box_for(self, name: str, tooltip: str) -> w.Text:
        box = w.Text(
            description=name.title(), tooltip=tooltip, continuous_update=False, layout={"width": "95%"}
        )
        self._on(box, lambda value: setattr(self.model, name, value))
        return box

    def _download(self, label: str, name: str, tooltip: str, make: Callable[[], bytes]) -> w.Button:
        return self._button(label, tooltip, lambda: offer(self.report, name, make()), self.report)

    def _result(self) -> Result:
        if self.model.problem or self.model.result is None:
            raise ValueError(f"there is no result for these settings: {self.model.problem}")
        return self.model.result

    def _open(self, name: str, data: bytes) -> None:
        if not isinstance(scenario := load(data), Scenario):
            raise ValueError(f"{name} holds a result, not a scenario: open it with xw.load in Python")
        self.model.load(scenario)
        self._opened, self.report.value = (self._link.loads, self.model.result), text(f"Opened {name}.")

    def _refresh(self) -> None:
        if self.report.value.startswith(_OPENED) and self._opened != (self._link.loads, self.model.result):
            self.report.value = ""  # it is true no longer
        put(self.title, value=self.model.title)
        put(self.note, value=self.model.note)
