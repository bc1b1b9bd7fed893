"""The exact answer on a line: the survey, the elements and the steppers, put together for the loop in ``control``.

A run is a chain of *legs*. Each has one mesh and one stepper, fitted to the state with which it begins. Read in this order:

1. ``outlook``    what a state will need: its energies, how far it can get, and its elements
2. ``routes``     the table of steppers, and their work
3. ``legs``       the mesh and the stepper that follow from those
4. ``march``      from leg to leg, at a ``pace``, and under a ``watch`` where U changes
5. ``evolution``  the whole run, and its ψ at any time
6. ``engine``     the comparison of two runs
7. ``solver``     all this as the method "grid", and its ``saved`` form
"""
