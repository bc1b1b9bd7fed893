"""An attribute that is worked out when it is first read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy(property):
        """``cached_property`` without its lock.

        Before Python 3.12 all instances share that lock, so a run in the background would hold up a slider.
        """

        def __init__(self, function: Callable[[Any], Any]) -> None:
            def get(instance: Any) -> Any:
                if function.__name__ not in instance.__dict__:
                    instance.__dict__[function.__name__] = function(instance)
                return instance.__dict__[function.__name__]

            super().__init__(get)
            self.__doc__ = function.__doc__


__all__ = ["lazy"]
