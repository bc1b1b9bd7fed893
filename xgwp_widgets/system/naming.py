"""Named parameters, and those of something that is made of parts."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from ..base import checks

Part = TypeVar("Part", bound="HasParameters")
#: The names that may be one parameter in several parts, each with the index of its part.
_Shared = Collection[tuple[int, str]]


class HasParameters(ABC):
    """What potentials and pulses have in common."""

    __array_ufunc__ = None  # so that a numpy number times one of these reaches __rmul__

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The numbers that a slider can change, by name."""

    def replace(self: Part, /, **parameters: float) -> Part:
        """A copy with some of its ``parameters`` changed.

        Parameters
        ----------
        **parameters
            The new values by name, each in the unit of the old one.
        """
        known = self.parameters
        for name in parameters:
            checks.choice("the parameter", name, known)
        return self._replace(parameters) if parameters else self

    def _replace(self: Any, parameters: dict[str, float]) -> Any:
        return dataclasses.replace(self, **parameters)


def _owners(parts: Sequence[Collection[str]], shared: _Shared) -> dict[str, list[tuple[int, str]]]:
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


def parameters_of(parts: Sequence[HasParameters], shared: _Shared = ()) -> dict[str, float]:
    values = [part.parameters for part in parts]
    return {name: values[index][own] for name, ((index, own), *_) in _owners(values, shared).items()}


def names_by_part(parts: Sequence[HasParameters], shared: _Shared = ()) -> list[list[str]]:
    """Each name once, with the last part that it belongs to."""
    found = _owners([part.parameters for part in parts], shared)
    return [[name for name, owners in found.items() if owners[-1][0] == k] for k in range(len(parts))]


def replaced(parts: Sequence[Part], parameters: Mapping[str, float], shared: _Shared = ()) -> list[Part]:
    changes: list[dict[str, float]] = [{} for _ in parts]
    found = _owners([part.parameters for part in parts], shared)
    for name, value in parameters.items():
        for index, own in found[name]:
            changes[index][own] = value
    return [part.replace(**own) for part, own in zip(parts, changes, strict=True)]
