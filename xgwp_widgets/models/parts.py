"""The potential and the packet as models, with a checked trait for each number."""

import dataclasses
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import traitlets

from ..base import checks
from ..scenarios.names import PACKET_NUMBERS, PLANE_NUMBERS
from ..system.packet import Packet2D, Start, as_any_start, as_start, first_packet, moved
from ..system.potential import Potential, as_potential

Value = TypeVar("Value")


class BadValue(traitlets.TraitError, ValueError):
    """A trait refused a value, and kept its old one."""


class BadType(traitlets.TraitError, TypeError):
    """A trait refused a value of the wrong type, and kept its old one."""


class Checked(traitlets.TraitType[Value, object], Generic[Value]):
    """A trait that the package's own check validates, so that both give the same message."""

    allow_none = False

    def __init__(self, check: Callable[[str, object], Value], default: object = traitlets.Undefined) -> None:
        super().__init__(default)
        self.check = check

    def validate(self, obj: traitlets.HasTraits, value: object) -> Value:
        try:
            return self.check(str(self.name), value)
        except TypeError as error:
            raise BadType(str(error)) from None
        except ValueError as error:
            raise BadValue(str(error)) from None


class Model(traitlets.HasTraits):
    """Refuses a name that is no trait: ``model.potential.d = 3`` must not pass for a change of D."""

    def __setattr__(self, name: str, value: object) -> None:
        if not (name.startswith("_") or hasattr(type(self), name)):
            known = ", ".join(known for known in self.trait_names() if not known.startswith("_"))
            raise AttributeError(f"{type(self).__name__} has no trait {name!r}. Its traits are: {known}")
        super().__setattr__(name, value)


class PotentialModel(Model):
    """A trait for each parameter. One whose name is taken, such as ``observe``, has an underscore added."""

    def __init__(self, potential: object) -> None:
        super().__init__()
        self._base = as_potential(potential)
        self._traits_by_name: dict[str, str] = {}
        parameters = self._base.parameters
        for name in parameters:
            trait = name
            while hasattr(self, trait) or (trait != name and trait in parameters):
                trait += "_"
            self._traits_by_name[name] = trait
        self.add_traits(
            **{trait: Checked(checks.real, parameters[name]) for name, trait in self._traits_by_name.items()}
        )
        for name, trait in self._traits_by_name.items():
            setattr(self, trait, parameters[name])

    @property
    def _value(self) -> Potential:
        """The potential that the traits now describe."""
        return self._base.replace(
            **{name: getattr(self, trait) for name, trait in self._traits_by_name.items()}
        )


def _amplitudes(name: str, value: object) -> tuple[complex, ...]:
    return tuple(checks.vector(name, value, complex).tolist())


class PacketModel(Model):
    """The amplitudes are kept as they were given, and normalised only for the run.

    A mixture stays one while x0, p0 or the width change. Setting ``amplitudes`` makes it a packet.
    """

    x0 = Checked(checks.real, 0.0)
    p0 = Checked(checks.real, 0.0)
    width = Checked(checks.positive, 2**-0.5)
    amplitudes = Checked(_amplitudes, (1 + 0j,))

    def __init__(self, packet: Start) -> None:
        self._base = as_start(packet)
        super().__init__(
            **{name: getattr(first_packet(packet), name) for name in (*PACKET_NUMBERS, "amplitudes")}
        )

    @property
    def _value(self) -> Start:
        """The state that the traits now describe. Raises ValueError if all amplitudes are zero."""
        state, first = self._base, first_packet(self._base)
        if self.amplitudes != first.amplitudes:
            state = dataclasses.replace(first, amplitudes=self.amplitudes, remainder=None)
        return moved(state, **{name: getattr(self, name) for name in PACKET_NUMBERS})


class PlanePacketModel(Model):
    x0 = Checked(checks.real, 0.0)
    y0 = Checked(checks.real, 0.0)
    px = Checked(checks.real, 0.0)
    py = Checked(checks.real, 0.0)
    width_x = Checked(checks.positive, 2**-0.5)
    width_y = Checked(checks.positive, 2**-0.5)

    def __init__(self, packet: Packet2D) -> None:
        self._base = packet
        super().__init__(**dataclasses.asdict(packet))

    @property
    def _value(self) -> Packet2D:
        return Packet2D(*(getattr(self, name) for name in PLANE_NUMBERS))


def packet_model(_: str, value: object) -> Any:
    """Its traits are those of the kind of start that it is given."""
    if isinstance(value, PacketModel | PlanePacketModel):
        return value
    start = as_any_start(value)
    return PlanePacketModel(start) if isinstance(start, Packet2D) else PacketModel(start)
