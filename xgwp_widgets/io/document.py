"""The JSON document, with its format and version, in which everything is saved."""

import json
import re
from typing import Any

from ..base import checks
from .encoding import decode

#: The latest of each kind. A file takes the earliest that can hold it, so that older releases open all that they can.
VERSIONS = {"scenario": 3, "answers": 3, "result": 3}
#: A JSON object. One that comes from a file may hold anything, so its reader checks each entry.
Entries = dict[str, Any]
MAX_BYTES = 60_000_000  # room for the largest table
#: For a file that is damaged.
CURE = "Use another copy, or save it again"


def dump(kind: str, content: Entries, version: int = 1) -> bytes:
    """A JSON document of this kind, with each list of numbers on one line."""
    document = {"format": f"xgwp-{kind}", "version": version} | content
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    # Within a string a line break is escaped, so this matches lists alone.
    text = re.sub(r"\[\n[-+.,0-9e\s]+\]", lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    return (text + "\n").encode(errors="backslashreplace")


def parse(data: bytes, kind: str) -> Entries:
    """A JSON document, checked to be of this kind and of a version that is known."""
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"a {kind} file must be at most {MAX_BYTES / 1e6:g} MB, got {len(data) / 1e6:.0f} MB"
        )
    try:
        content = json.loads(decode(data), object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the file is not a saved {kind} file, or is damaged: {error}. {CURE}") from None
    found = content.get("format") if isinstance(content, dict) else None
    if found != f"xgwp-{kind}":
        raise ValueError(
            f"the file's format must be 'xgwp-{kind}', got {checks.shown(found)}. Choose a saved {kind} file"
        )
    if type(version := content.get("version")) is not int or version < 1:
        reason = f"its version must be a whole number from 1, got {checks.shown(version)}"
        raise ValueError(f"the file is damaged: {reason}. {CURE}")
    if version > (latest := VERSIONS[kind]):
        raise ValueError(
            f"the file has format version {version}, and this xgwp-widgets reads up to {latest}: upgrade it"
        )
    return content


def _unique(pairs: list[tuple[str, object]]) -> Entries:
    entries: Entries = {}
    for name, value in pairs:
        if name in entries:
            raise ValueError(f"the entry {checks.shown(name)} is given twice")
        entries[name] = value
    return entries
