"""The warnings, and the errors at which a picture stops being right."""

WRONG = 0.05  #: Above this error a picture misleads.
CONVERGED = 0.01  #: Below this error no change can be seen.
#: The share of the gap between levels by which two sound splines through a table may differ.
SPLINES_DIFFER = 2e-3


class AccuracyWarning(UserWarning):
    """A run is less accurate than was asked for, or its input is in doubt. The message says what to try.

    Examples
    --------
    >>> import warnings
    >>> import xgwp_widgets as xw
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", AccuracyWarning)
    ...     run = xw.propagate(xw.Polynomial([0, 0, 0, 0, 1]), xw.Packet(x0=1), 0.5, basis_size=1)
    >>> caught[0].category.__name__  # one Gaussian cannot follow a quartic well
    'AccuracyWarning'
    """


class ExtrapolationWarning(UserWarning):
    """A packet or a level has gone beyond the ends of a tabulated potential. Extend the table to be sure of it.

    Examples
    --------
    >>> import warnings
    >>> import xgwp_widgets as xw
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ExtrapolationWarning)
    ...     levels = xw.eigenstates(xw.Tabulated([-2, -1, 0, 1, 2], [2, 0.5, 0, 0.5, 2]), 4)
    >>> caught[0].category.__name__  # the level at 3.5 lies above both ends
    'ExtrapolationWarning'
    """
