"""Solving a problem: XGWP and the exact grid behind one interface, and the choice between them.

Constants here are marked by where they come from. A *derived* one follows from the mathematics. A *tuned*
one was found by trial, on one of two things, and a change to it must be measured there again:

- *the sweep*: seeds of ``tests.benchmarks.accuracy``, which show whether the error is honest;
- *the benchmark*: the paper's examples and the presets in ``tests.benchmarks``, which show the speed.
"""
