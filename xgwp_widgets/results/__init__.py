"""A run, its accuracy and its observables. ``Result`` is the public face of the three."""
