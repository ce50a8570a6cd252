"""Ellipsoids, their density fields, and the ways to turn a field into something to see."""
