"""Flat figures: matrices, maps and small multiples."""
