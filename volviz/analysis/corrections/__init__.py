"""Changing clusters by hand, and keeping their names with their rows."""
