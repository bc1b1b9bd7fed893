"""The warnings, and the errors at which a picture stops being right."""

WRONG = 0.05  #: Above this error a picture misleads.
CONVERGED = 0.01  #: Below this error no change can be seen.
#: The share of the gap between levels by which two sound splines through a table may differ.
SPLINES_DIFFER = 2e-3


class AccuracyWarning(UserWarning):
    """A run is less accurate than was asked for."""


class ExtrapolationWarning(UserWarning):
    """A packet or a level has gone beyond the ends of a tabulated potential."""
