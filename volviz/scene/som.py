"""The settings of the self-organizing map."""

from volviz.base.settings import Settings


class Som(Settings):
    """The self-organizing map"""
