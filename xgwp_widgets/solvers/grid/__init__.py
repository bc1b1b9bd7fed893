"""The exact answer on a line: the survey, the finite elements and the steppers, put together for the loop in ``control``.

A run is a chain of *legs*. Each has one mesh and one stepper, fitted to the state with which it begins. ψ is stored at
certain times, the *knots*. A *break* is a place at which U is not smooth. Read in this order:

1. ``needs``      what a state will need: its energies, how far it can get, and its finite elements
2. ``routes``     the table of steppers, and their work
3. ``legs``       the mesh and the stepper that follow from those, with ``tracking`` where U changes
4. ``march``      from leg to leg, with ``step_control`` for the steps and a ``monitor`` for the mesh
5. ``evolution``  the whole run, and its ψ at any time
6. ``engine``     the comparison of two runs, with the flux that is ``returning`` to a window
7. ``solver``     all this as the method "grid", and its ``saved`` form
"""
