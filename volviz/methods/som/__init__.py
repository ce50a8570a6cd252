"""The self-organizing map: its lattice, its training, and what can be read from it."""
