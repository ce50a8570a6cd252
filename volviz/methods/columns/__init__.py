"""Binning columns, and measuring how they depend on each other."""
