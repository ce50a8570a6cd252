"""The points of a VTK file and their data, as a table."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError


def read_mesh(path: Path) -> pl.DataFrame:
    """Return one row for each point: x, y, z, and each component of each point array."""
    import pyvista as pv

    unreadable = VolvizError(f"{path.name} is damaged, or is a VTK file without points.")
    caught = pv.VtkErrorCatcher(send_to_logging=False)
    try:
        with warnings.catch_warnings(action="ignore"), pv.vtk_verbosity("off"), caught:
            mesh = pv.read(path)
    except (OSError, ValueError, RuntimeError) as error:
        raise unreadable from error
    errors = getattr(caught, "error_events", caught.events)  # Older releases keep only errors.
    if errors or not isinstance(mesh, pv.DataSet) or not mesh.n_points:
        raise unreadable

    columns = dict(zip("xyz", np.asarray(mesh.points).T, strict=True))
    for name in mesh.point_data:
        components = np.asarray(mesh.point_data[name]).reshape(mesh.n_points, -1).T
        labels = "xyz" if len(components) == 3 else range(1, len(components) + 1)
        for label, values in zip(labels, components, strict=True):
            column = name if len(components) == 1 else f"{name}.{label}"
            columns[f"data.{column}" if column in columns else column] = values
    return pl.DataFrame({name: np.array(values) for name, values in columns.items()})
