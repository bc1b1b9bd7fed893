"""The exact answer at jumps, hard walls and poles, for a problem that is driven, coupled or has a window.

Each curve is diagonalised on finite elements, as it is at t = 0 and after each jump in time. Split-operator steps
then alternate between those levels, in which that part of the motion is exact, and the elements' points, where
the rest of U acts.
"""
