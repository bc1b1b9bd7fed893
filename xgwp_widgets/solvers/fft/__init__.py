"""The exact answer: a fourth-order split-operator FFT solver on a grid that follows the packet."""
