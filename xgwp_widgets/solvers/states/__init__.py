"""The state at one time, in each form that a solver gives it, and what is measured on any of them."""
