"""The two solvers in the plane, and the choice between them."""
