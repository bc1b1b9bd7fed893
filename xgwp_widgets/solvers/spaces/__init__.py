"""Where ψ lives: a polynomial on each of a row of elements, and the Hamiltonian on those."""
