"""See the structure of a large, many-column table as nested bodies in 3D.

The names in ``__all__`` are the public interface. Everything else is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from volviz.base.garbage import collecting_rarely
from volviz.base.version import __version__ as __version__

if TYPE_CHECKING:
    from volviz.api import cluster, progressive, read_table, render, report, view
    from volviz.base.errors import VolvizError
    from volviz.fields.density import DensityField
    from volviz.methods.clustering.estimator import ClusterHierarchy
    from volviz.methods.columns.entropy import entropy_matrix
    from volviz.methods.jitter.placing import smart_jitter
    from volviz.methods.som.estimator import SelfOrganizingMap

# Each name is imported on first use: Numba, scikit-learn and VTK take up to a second each.
_HOMES = {
    "ClusterHierarchy": "methods.clustering.estimator",
    "DensityField": "fields.density",
    "SelfOrganizingMap": "methods.som.estimator",
    "VolvizError": "base.errors",
    "cluster": "api",
    "entropy_matrix": "methods.columns.entropy",
    "progressive": "api",
    "read_table": "api",
    "render": "api",
    "report": "api",
    "smart_jitter": "methods.jitter.placing",
    "view": "api",
}

__all__ = [
    "ClusterHierarchy",
    "DensityField",
    "SelfOrganizingMap",
    "VolvizError",
    "cluster",
    "entropy_matrix",
    "progressive",
    "read_table",
    "render",
    "report",
    "smart_jitter",
    "view",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'volviz' has no attribute {name!r}")
    with collecting_rarely():
        return getattr(import_module(f"volviz.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
