"""XGWP in two dimensions, which Garraway's paper leaves as an open question. Read ``core`` first.

It solves i ∂ψ/∂t = [(p + G r)²/2 + U(r, t)] ψ for r = (x, y), in the units of ``system.plane``. The matrix
G = g [[0, 1], [−1, 0]] is a uniform magnetic field.

Everything carries over from one dimension, once the number ε becomes a 2 × 2 matrix Q, and ε′ a matrix P. The
moving states |n₁, n₂⟩ are then G. A. Hagedorn's wave packets. A quadratic Hamiltonian displaces them and squeezes
their two modes, and only the residual of U changes their amplitudes. So one state is exact in any harmonic well,
driven or not, and in the field.

One thing is new. On a line the harmonic motion gives each state a phase, and here it also turns one mode into the other.

1. ``frame``          the numbers that place the moving states at one time
2. ``trajectory``     how those numbers move
3. ``amplitudes``     how the residual and the turning change the amplitudes
4. ``wave_function``  ψ, from the frame and the amplitudes

Choosing the time steps and the basis size, and finding the error, is the work of ``solvers.plane``.
"""
