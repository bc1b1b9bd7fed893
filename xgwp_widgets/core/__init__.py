"""The method of B. M. Garraway, "Extended Gaussian wave packet dynamics" (XGWP). Sections are the paper's.

It solves i ∂ψ/∂t = [p²/2 + U(x)] ψ, in units where ħ, the mass and the frequency of the starting packet's
own oscillator are 1 (section II A).

Round a moving point x0, U is a parabola plus a residual U_R of cubic and higher terms. Motion in a parabola
can be solved exactly: it displaces and squeezes the states |n⟩ of an oscillator, and never mixes them. So ψ
is written as Σ aₙ|n⟩ in those moving states, and U_R alone changes the aₙ. With U_R neglected and n = 0,
this is Heller's thawed Gaussian. There are three approximations: only N states are kept, U_R is sampled on N
points, and time goes in steps. The paper's U is static. Here it also takes t, which changes no equation.

Read the files in this order:

1. ``frame``          the numbers that place the moving states at one time
2. ``trajectory``     how those numbers move, which is classical mechanics
3. ``residual``       U_R, and its matrix in the moving states
4. ``amplitudes``     how U_R changes the aₙ
5. ``wave_function``  ψ and its moments, from the frame and the aₙ

The first aₙ and U's derivatives come from ``system.problem``.
Choosing the time steps and N, and finding the error, is the work of ``solvers.xgwp``.
"""
