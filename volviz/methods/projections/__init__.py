"""Placing rows in two or three dimensions."""
