"""How ψ moves on a mesh. Each stepper suits one kind of Hamiltonian, and counts its own work."""
