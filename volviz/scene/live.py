"""The settings of progressive analysis."""

from volviz.base.settings import Settings


class Live(Settings):
    """Progressive analysis"""
