"""The solver round the method in ``core``: its steps, its basis size, its error and its fast kernels."""
