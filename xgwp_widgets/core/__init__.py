"""The physics: numpy and scipy only, immutable values, no input or output.

The modules here are the common ground. The folders build on them and on each other, in this order:
inputs, levels, xgwp, grid, runs. The method itself is all in xgwp.
"""
