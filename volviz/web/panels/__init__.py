"""The parts of the page. Every Panel in a module of this package is part of it."""

from importlib import import_module
from pkgutil import iter_modules

from volviz.web.panel import Panel


def all_panels() -> list[type[Panel]]:
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return sorted(Panel.__subclasses__(), key=lambda panel: panel.order)
