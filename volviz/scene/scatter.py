"""The settings of the scatter and its jitter."""

from volviz.base.settings import Settings


class Scatter(Settings):
    """The scatter and its jitter"""
