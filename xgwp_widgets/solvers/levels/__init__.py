"""The vibrational levels of a well, as starts for a run."""
