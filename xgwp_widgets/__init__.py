"""Watch quantum wave packets move.

The method is that of B. M. Garraway, "Extended Gaussian wave packet dynamics".
The widget libraries are loaded only when a widget is first asked for.
"""

import importlib
from typing import Any

from .core.accuracy import AccuracyWarning, ExtrapolationWarning
from .core.convergence import convergence
from .core.curves import Exponential, Harmonic, LennardJones, Morse, Polynomial
from .core.eigenstates import eigenstates, thermal
from .core.limits import LimitError, Limits
from .core.matrix_elements import exponential_elements, power_elements
from .core.packet import Mixture, Packet
from .core.potential import Potential
from .core.propagate import propagate
from .core.result import Result
from .core.scenario import Scenario
from .core.units import ATOMIC, MOLECULAR, SCALED, Units
from .io.formula import Formula
from .io.saving import export_csv, load
from .io.sweep import sweep
from .io.tabulated import Tabulated
from .presets import PRESETS
