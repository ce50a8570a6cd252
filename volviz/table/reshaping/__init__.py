"""Changing the shape of a table: stacking files, transposing, pivoting and joining."""
