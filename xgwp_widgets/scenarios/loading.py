"""Opening a saved file of either kind."""

from ..io import archive, document
from ..io.files import Source, read_bytes
from ..results.restored import read_result
from ..results.result import Result
from . import saved
from .scenario import FIELDS, Scenario


def load(path: Source) -> Result | Scenario:
    """Open a saved ``Result`` or ``Scenario``, from a path, an open file or its bytes. Nothing in it is run."""
    data = read_bytes(path, archive.MAX_UNPACKED, "a saved file")
    if data.startswith(archive.SIGNATURE):
        return read_result(data)
    return read_scenario(document.parse(data, "scenario"))


def read_scenario(entries: object) -> Scenario:
    try:
        return Scenario(**saved.from_entries(entries, ("potential", "packet", *FIELDS)))
    except KeyError as error:
        raise ValueError(f"the scenario is damaged: it has no entry {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"the scenario is damaged: {error}") from None
