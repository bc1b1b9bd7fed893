"""Attributes that are worked out when they are first read."""

from typing import TYPE_CHECKING

__all__ = ["lazy"]

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy(property):
        """``cached_property`` without its lock.

        Before Python 3.12 all instances share that lock, so a run in the background would hold up a slider.
        """

        def __init__(self, function) -> None:
            def get(instance):
                known = instance.__dict__
                if function.__name__ not in known:
                    known[function.__name__] = function(instance)
                return known[function.__name__]

            super().__init__(get)
            self.__doc__ = function.__doc__
