"""Clusters of any shape: connected sets of the hierarchy's leaves."""
