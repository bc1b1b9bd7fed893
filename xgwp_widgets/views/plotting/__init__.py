"""Rendering plots in bqplot, in figures that are quick to redraw."""
