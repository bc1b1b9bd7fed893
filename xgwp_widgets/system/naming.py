"""The parameters of something that is made of parts."""

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol, TypeVar

Part = TypeVar("Part", bound="HasParameters")


class HasParameters(Protocol):
    @property
    def parameters(self) -> dict[str, float]: ...

    def replace(self: Part, /, **parameters: float) -> Part: ...


def _owners(
    parts: Sequence[Collection[str]], shared: Collection[tuple[int, str]]
) -> dict[str, list[tuple[int, str]]]:
    """For each name, the parts that it belongs to and what they call it.

    A name that an earlier part has taken gets a suffix, as in ``beta_2``, unless both places are ``shared``.
    """
    found: dict[str, list[tuple[int, str]]] = {}
    for index, part in enumerate(parts):
        for own in part:
            name = own
            while name in found and not ((index, own) in shared and found[name][0] in shared):
                name += f"_{index + 1}"
            found.setdefault(name, []).append((index, own))
    return found


def parameters_of(
    parts: Sequence[HasParameters], shared: Collection[tuple[int, str]] = ()
) -> dict[str, float]:
    values = [part.parameters for part in parts]
    return {name: values[index][own] for name, ((index, own), *_) in _owners(values, shared).items()}


def names_by_part(
    parts: Sequence[HasParameters], shared: Collection[tuple[int, str]] = ()
) -> list[list[str]]:
    """Each name once, with the last part that it belongs to."""
    found = _owners([part.parameters for part in parts], shared)
    return [[name for name, owners in found.items() if owners[-1][0] == k] for k in range(len(parts))]


def replaced(
    parts: Sequence[Part], parameters: Mapping[str, float], shared: Collection[tuple[int, str]] = ()
) -> list[Part]:
    changes: list[dict[str, float]] = [{} for _ in parts]
    found = _owners([part.parameters for part in parts], shared)
    for name, value in parameters.items():
        for index, own in found[name]:
            changes[index][own] = value
    return [part.replace(**own) for part, own in zip(parts, changes, strict=True)]
