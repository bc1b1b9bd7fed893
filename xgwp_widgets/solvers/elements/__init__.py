"""The exact answer on finite elements, which take jumps, hard walls and poles.

ψ is a polynomial of high degree on each element, and is continuous between them. With an edge on every break
of the potential, the error falls exponentially with the degree. Read the files in this order:

1. ``scan``         the potential's breaks, how far a wave can get, and where the edges should fall
2. ``mesh``         the elements, with the potential integrated on them
3. ``hamiltonian``  its matrices, and their eigenstates
4. ``evolution``    ψ at any time, from those or from implicit steps
5. ``start``        the initial state, and the energies that it holds
6. ``plan``         the box and the elements that those energies need, and their cost
7. ``verify``       the error
8. ``refinement``   solving again until that is small enough
"""
