"""NetCDF files, through xarray, which applies their masks, scales and calendars."""

import io
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from volviz.base.errors import VolvizError
from volviz.table.columns import Role
from volviz.table.formats.arrays import array_columns, from_columns, from_matrix
from volviz.table.formats.libraries import library, refusing_damage
from volviz.table.formats.raw import RawTable, check_size, pick_part
from volviz.table.formats.science.anndata import with_matrices
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_WHAT = "a NetCDF file"


def read_netcdf(
    source: Path | bytes, reading: Reading, name: str, engine: str = "scipy"
) -> RawTable:
    """Read the variables that share the dimensions of the largest, or of the one that is named.

    Several variables on one grid give a row for each point. One alone gives a row for each step
    along its first dimension.
    """
    xarray = library("xarray", name, _WHAT)
    library("h5netcdf", name, _WHAT)
    data = source.read_bytes() if isinstance(source, Path) else source
    if data.startswith(b"CDF\x05"):
        raise VolvizError(f"{name} is NetCDF in its CDF-5 form: convert it with `nccopy -k nc4`.")
    with refusing_damage(name, _WHAT):
        options = {"engine": engine, "decode_timedelta": False, "create_default_indexes": False}
        try:
            file = xarray.open_dataset(io.BytesIO(data), **options)
        except ValueError:  # A calendar of 360 days, say. Its times stay numbers.
            file = xarray.open_dataset(io.BytesIO(data), decode_times=False, **options)
        with file:
            return _read_variables(file, reading, name)


def _read_variables(file: Any, reading: Reading, name: str) -> RawTable:
    variables = {str(key): each for key, each in file.data_vars.items() if each.ndim}
    if not variables:
        raise VolvizError(f"{name} holds no variable with a dimension.")
    if reading.sheet is None:
        main = max(variables, key=lambda key: variables[key].size)
    else:
        main = pick_part(reading.sheet, list(variables), name, "variable")
    dimensions = variables[main].dims
    is_alone = sum(set(each.dims) == set(dimensions) for each in variables.values()) == 1
    is_matrix = is_alone and sum(file.sizes[dimension] > 1 for dimension in dimensions) > 1
    first = next((dimension for dimension in dimensions if file.sizes[dimension] > 1), None)
    sizes = {key: file.sizes[key] for key in ([first] if is_matrix else dimensions)}
    fitting = {
        str(key): file[key].variable
        for key in (*file.coords, *variables)
        if file[key].ndim and set(file[key].dims) <= sizes.keys()
    }
    check_size((prod(sizes.values()), len(fitting)), name)
    columns = [
        pair
        for key, each in fitting.items()
        for pair in array_columns(key, each.set_dims(sizes).values.ravel(), name)
    ]
    table = from_columns(columns, name)
    if is_matrix:
        table = with_matrices(table, _matrix(variables[main].transpose(first, ...), name).blocks)
    notes = [f"Read a row for each {' and '.join(map(str, sizes))}."]
    if others := [key for key in variables if key not in fitting and key != main]:
        notes.append(f"Left out variables of other dimensions: {listed(others)}.")
    roles: dict[str, Role] = dict.fromkeys(map(str, file.coords), "coordinate")
    units = {key: str(unit) for key, each in fitting.items() if (unit := each.attrs.get("units"))}
    return replace(
        table, notes=[Note(" ".join(notes), "sheet"), *table.notes], roles=roles, units=units
    )


def _matrix(variable: Any, name: str) -> RawTable:
    check_size(variable.shape, name)
    values, last = np.reshape(variable.values, (len(variable), -1)), variable.dims[-1]
    labels: Any = range(1, values.shape[1] + 1)
    if variable.ndim == 2 and last in variable.coords:
        labels = variable[last].values.astype(str)
    names = [label if str(label)[:1].isalpha() else f"{variable.name}.{label}" for label in labels]
    return from_matrix(values, name, names, str(variable.name))
