"""Interpreting selection rules, for the rows in memory and for those on disk alike."""
