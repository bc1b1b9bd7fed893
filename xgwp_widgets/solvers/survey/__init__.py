"""What is known of a problem before it is solved: its start, its energies, its breaks, and when it changes."""
