"""The file that holds a fitted hierarchy: a ZIP of plain arrays, which can never run code."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.base.limits import MAX_CLUSTERS, MAX_EXPANDED_BYTES
from volviz.methods.clustering.growth import Fit
from volviz.methods.clustering.regions import Regions
from volviz.methods.clustering.tree import Tree

FORMAT = "volviz cluster hierarchy"
VERSION = 1

_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    EOFError,
    MemoryError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True, eq=False)
class Model:
    """A fit, the options that made it, and the names of its columns if it had any."""

    fit: Fit
    options: dict[str, Any]
    columns: list[str] | None


def write_model(model: Model, path: Path) -> None:
    """Write `model` to `path`, in the newest version of the format."""
    fit, tree = model.fit, model.fit.tree
    header = {
        "format": FORMAT,
        "version": VERSION,
        "options": model.options,
        "columns": model.columns,
        "error": fit.error,
        "notes": fit.notes,
    }
    arrays: dict[str, Any] = {
        "header": np.array(json.dumps(header, default=lambda number: number.item())),
        "children": tree.children,
        "heights": tree.heights,
        "counts": tree.counts,
        "means": tree.centers,
        "centers": fit.regions.centers,
        "forks": fit.regions.forks,
        "sites": fit.regions.sites,
        "labels": fit.labels,
    }
    if tree.covariances is not None:
        arrays["covariances"] = tree.covariances
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, **arrays)


def read_model(path: Path) -> Model:
    """Return the model in `path`, after checking that its parts fit together."""
    try:
        arrays = _read_arrays(path)
        header = json.loads(str(arrays["header"]))
        _require(header["format"] == FORMAT, "it names another format")
        if header["version"] == VERSION:
            return _version_1(header, arrays)
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        reason = f"it has no {error}" if isinstance(error, KeyError) else error
        raise VolvizError(f"{path} is not a volviz model, or is damaged: {reason}.") from error
    raise VolvizError(
        f"{path} is a model of version {header['version']}, and this volviz reads version "
        f"{VERSION}. Upgrade volviz to open it."
    )


def _read_arrays(path: Path) -> dict[str, NDArray]:
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        _require(size <= MAX_EXPANDED_BYTES, "it is too large when unpacked")
        for name in archive.namelist():
            with archive.open(name) as file:
                arrays[name.removesuffix(".npy")] = np.lib.format.read_array(
                    file, allow_pickle=False
                )
    return arrays


def _version_1(header: dict[str, Any], arrays: dict[str, NDArray]) -> Model:
    def numbers(name: str, *shape: int) -> NDArray[np.float64]:
        values = arrays[name]
        fits = values.shape == shape and values.dtype.kind == "f" and np.isfinite(values).all()
        _require(fits, f"its {name} are not finite numbers of shape {shape}")
        return values.astype(np.float64)

    def indices(name: str, limit: int, *shape: int) -> NDArray[np.int32]:
        values = arrays[name]
        fits = values.shape == shape and values.dtype.kind == "i"
        _require(fits and ((values >= 0) & (values < limit)).all(), f"its {name} are out of range")
        return values.astype(np.int32)

    k, d = arrays["centers"].shape
    _require(1 <= k <= MAX_CLUSTERS, f"it has {k:,} leaves")
    nodes, forks = 2 * k - 1, k - 1 if len(arrays["forks"]) else 0
    tree = Tree(
        children=indices("children", nodes, k - 1, 2).astype(np.intp),
        heights=numbers("heights", k - 1),
        counts=numbers("counts", nodes),
        centers=numbers("means", nodes, d),
        covariances=numbers("covariances", nodes, d, d) if "covariances" in arrays else None,
    )
    _require(_is_ordered_tree(tree), "its nodes do not form a tree")
    regions = Regions(
        numbers("centers", k, d), indices("forks", k, forks, 2), numbers("sites", forks, 2, d)
    )
    labels = indices("labels", k, len(arrays["labels"]))
    columns = None if header["columns"] is None else [str(name) for name in header["columns"]]
    _require(columns is None or len(columns) == d, "its column names do not fit its centres")
    notes = tuple(str(note) for note in header["notes"])
    fit = Fit(tree, labels, float(header["error"]), notes, regions)
    return Model(fit, dict(header["options"]), columns)


def _is_ordered_tree(tree: Tree) -> bool:
    return (
        np.array_equal(np.sort(tree.children, axis=None), np.arange(tree.root))
        and bool((tree.parents[:-1] > np.arange(tree.root)).all())
        and all(tree.leaves_under(a).stop == tree.leaves_under(b).start for a, b in tree.children)
    )


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)
