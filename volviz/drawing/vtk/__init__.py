"""Rendering a Picture with VTK."""
