"""The exact answer on a line: the survey, the elements and the steppers, put together for the loop in ``control``.

A run is a chain of *legs*. Each has one mesh and one stepper, fitted to the state with which it begins. Read in this order:

1. ``outlook``    what a state will need: its energies, how far it can get, and the table of steppers
2. ``legs``       the mesh and the stepper that follow from that
3. ``march``      from leg to leg, at a ``pace``, and under a ``watch`` where U changes
4. ``evolution``  the whole run, and its ψ at any time
5. ``engine``     the comparison of two runs
6. ``solver``     all this as the method "grid", and its ``saved`` form
"""
