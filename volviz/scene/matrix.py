"""The settings of the matrix and its maps."""

from volviz.base.settings import Settings


class Matrix(Settings):
    """The matrix and its maps"""
