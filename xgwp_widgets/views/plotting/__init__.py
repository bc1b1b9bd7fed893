"""bqplot figures that are quick to redraw."""
