"""Attributes that are worked out when they are first read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
    from functools import cached_property as shared
else:

    class lazy(property):
        """``cached_property`` without its lock.

        Before Python 3.12 all instances share that lock, so a run in the background would hold up a slider.
        """

        store = "__dict__"

        def __init__(self, function: Callable[[Any], Any]) -> None:
            def get(instance: Any) -> Any:
                known = getattr(instance, self.store)
                if function.__name__ not in known:
                    known[function.__name__] = function(instance)
                return known[function.__name__]

            super().__init__(get)
            self.__doc__ = function.__doc__

    class shared(lazy):
        """Kept in the instance's ``_shared``, a dict that it passes on to its copies."""

        store = "_shared"


__all__ = ["lazy", "shared"]
