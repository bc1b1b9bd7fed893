"""The exact answer on one curve whose hard walls glide, as in a piston or at a moving mirror.

The points stretch with the box. Between walls that move uniformly, free motion is known in closed form: see
S. W. Doescher and M. H. Rice, Am. J. Phys. 37, 1246 (1969). Such flows alternate with kicks of the potential.
"""
