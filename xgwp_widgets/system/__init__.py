"""What is solved: potentials of every kind, packets, and the two together as a scaled problem."""
