"""Readers of text: delimited, space-aligned, JSON and ARFF."""
