"""Opening a saved file of either kind."""

from ..base import checks
from ..io import archive, document
from ..io.files import Source, read_bytes
from ..results.restored import read_result
from ..results.result import Result
from ..system import saved
from .scenario import FIELDS, Scenario


def load(path: Source) -> Result | Scenario:
    """Open a saved ``Result`` or ``Scenario``, from this release or any before it. Nothing in the file is run.

    Parameters
    ----------
    path
        A path, an open file, or the file's bytes.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from xgwp_widgets import PRESETS
    >>> with TemporaryDirectory() as folder:
    ...     PRESETS["morse"].save(f"{folder}/morse.json")
    ...     load(f"{folder}/morse.json").potential
    Morse(D=10.0, beta=0.02, x_m=60.0)
    """
    data = read_bytes(path, archive.MAX_UNPACKED, "a saved file")
    if data.startswith(archive.SIGNATURE):
        return read_result(data)
    return read_scenario(document.parse(data, "scenario"))


def read_scenario(entries: object) -> Scenario:
    try:
        return _scenario(checks.instance("a scenario", entries, dict))
    except KeyError as error:
        raise ValueError(f"the scenario is damaged: it has no entry {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"the scenario is damaged: {error}") from None


def _scenario(entries: document.Entries) -> Scenario:
    """Raises KeyError for an entry that it cannot do without."""
    fields = {
        checks.choice("each entry", name, ("potential", "packet", *FIELDS)): value
        for name, value in entries.items()
        if name not in ("format", "version")
    }
    fields |= {
        "potential": saved.read_potential(fields["potential"]),
        "packet": saved.read_start(fields["packet"]),
        "t_final": fields["t_final"],
        "units": saved.read_units(fields.get("units", "scaled")),
        "coordinate": saved.read_coordinate(fields.get("coordinate")),
        "superposition": saved.read_complex(fields.get("superposition", [])),
        "well": fields.get("well") and saved.read_potential(fields["well"]),
    }
    return Scenario(**fields)
