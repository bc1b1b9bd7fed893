"""Where ψ lives, and the Hamiltonian there: finite elements on a line, and an FFT ``lattice`` in the plane."""
