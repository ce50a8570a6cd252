"""Ellipsoids and their density fields, sampled on grids, as contours and along rays."""
