"""The panels, one to a file."""
