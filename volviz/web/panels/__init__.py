"""The parts of the page. Every Panel in a module of this package is part of it."""

from importlib import import_module
from pkgutil import walk_packages

from volviz.web.panel import Panel


def all_panels() -> list[type[Panel]]:
    for module in walk_packages(__path__, f"{__name__}."):
        import_module(module.name)
    return sorted(Panel.__subclasses__(), key=lambda panel: panel.order)
