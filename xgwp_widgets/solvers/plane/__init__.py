"""The two solvers in the plane, and the ``choice`` between them.

XGWP is in ``basis``, which follows one ``trajectory`` and compares ``runs`` along it. The method "grid" is in ``grid``.
It steps with ``march`` through a chain of ``legs``, and ``growth`` enlarges the lattice between them.
"""
