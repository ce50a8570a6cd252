"""Opening a file, a scene, a frame or an array as an `Analysis`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from volviz.analysis.cache import Cache
from volviz.analysis.corrections.settling import (
    settled,
    without_listed_rows,
    without_unknown_numbers,
)
from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.base.errors import VolvizError, did_you_mean
from volviz.scene.bundled import bundled_files, bundled_scenes
from volviz.scene.computing import Computing
from volviz.scene.files import fingerprint, load_scene, with_fitted_table, with_paths
from volviz.scene.model import Scene, split_settings
from volviz.table.features.plan import COMPONENTS, VERY_WIDE
from volviz.table.formats.databases.access import allow, allow_query
from volviz.table.locating import locate
from volviz.table.model import Table
from volviz.table.notes import flag
from volviz.table.options import Reading
from volviz.table.reading import read_table
from volviz.table.scanning.chunks import is_dask_frame
from volviz.table.scanning.dask_engine import DaskEngine
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import scan_frame

_PATIENT_CELLS = 20_000_000  # Up to here, clustering in one go takes a second or two.


def open_source(source: Any, **settings: Any) -> Analysis:
    """Open paths of tables, a scene, a bundled scene's name, a database, a frame or an array."""
    if (like := settings.pop("like", None)) is not None:
        return open_like(source, _template(like), **settings)
    if isinstance(source, Analysis):
        scene = scene_with_fit(source).with_settings_keeping_rows(**_with_full_paths(settings))
        return without_unknown_numbers(settled(source.of(scene)))
    return without_unknown_numbers(settled(_opened(source, settings)))


def open_like(source: Any, template: Scene, **settings: Any) -> Analysis:
    """Open a table under the scaling, clusters, edits, names and layout of a scene with a fit."""
    own = {*Reading.model_fields, *Computing.model_fields, "sample_rows"}
    opened = _opened(source, {name: settings[name] for name in own & settings.keys()})
    others = {name: value for name, value in settings.items() if name not in own}
    scene = applied_to(template, opened.scene)
    if scene.with_settings(**others).current_fit is None:
        fixed = [
            name
            for name in others
            if scene.with_settings(**{name: others[name]}).current_fit is None
        ]
        raise VolvizError(f"--like uses the saved clusters, so {flag(fixed[0])} cannot be changed.")
    return without_unknown_numbers(settled(opened.of(scene.with_settings_keeping_rows(**others))))


def applied_to(template: Scene, other: Scene) -> Scene:
    """Return a scene with a fit, on the table of `other`."""
    scene = with_fitted_table(template, None, "another table").on_table(other.data, other.reading)
    scene = without_listed_rows(scene)
    return scene.with_settings(title=None, sample_rows=other.live.sample_rows)


def on_other_table(analysis: Analysis, other: Scene) -> Analysis:
    """Apply the clusters, edits, names and layout of an analysis to the table of `other`."""
    return analysis.of(applied_to(scene_with_fit(analysis), other))


def read_again(analysis: Analysis) -> Analysis:
    """Return the analysis of the file as it is now. Named or edited clusters are applied to it."""
    scene = analysis.scene
    if any(found.has_corrections for found in (*scene.ancestors(), scene)):
        scene = applied_to(scene_with_fit(analysis), scene).with_settings(title=scene.display.title)
    else:
        scene = scene.for_other_rows()
    return replace(analysis.of(scene), cache=Cache())


def _template(like: Any) -> Scene:
    """Return the scene that `like` names, with its fit. One that was saved needs no table."""
    if isinstance(like, Analysis):
        return scene_with_fit(like)
    if not isinstance(like, str | os.PathLike):
        raise VolvizError("like must be a saved scene, or a result of volviz.cluster.")
    path = Path(like).expanduser()
    if path.suffix.lower() != ".toml" and str(like) not in bundled_scenes():
        raise VolvizError(f"--like needs a saved scene (.toml), and {path.name} is not one.")
    if path.is_file() and (scene := load_scene(path)).current_fit is not None:
        return scene
    return scene_with_fit(open_source(path))


def _opened(source: Any, settings: dict[str, Any]) -> Analysis:
    source, settings = locate(source, settings)
    computing, settings = split_settings(Computing, settings)
    if isinstance(source, str | os.PathLike) or (source is None and settings.get("database")):
        scene = Scene() if source is None else _scene_at(Path(source).expanduser())
        scene = scene.with_settings_keeping_rows(**_with_full_paths(settings))
        if computing.run_query:
            allow(scene.reading)
        elif settings.get("query") is not None:
            allow_query(scene.reading)
        return Analysis(scene, engine=_engine(computing))
    scene, engine = Scene().with_settings(**_with_full_paths(settings)), _engine(computing)
    if is_dask_frame(source):
        return Analysis(scene, scan_frame(source, scene.live.sample_rows, engine), engine=engine)
    return Analysis(scene, read_table(source, scene.reading.unshaped()), engine=engine)


def _with_full_paths(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings with the files that they name as a scene keeps them."""
    named = {key: settings[key] for key in ("join", "more_files") if settings.get(key)}
    scene = with_paths(Scene().with_settings(**named), lambda path: path.expanduser().absolute())
    return settings | {key: scene.value(key) for key in named}


def progressive_if_large(analysis: Analysis) -> Analysis:
    """Return the analysis that shows something soonest: of a large table, its first step."""
    table = analysis.table
    is_large = analysis.sampled or len(table) * _feature_count(table) > _PATIENT_CELLS
    return progressive(analysis) if is_large else analysis


def progressive(analysis: Analysis) -> Analysis:
    """Return the analysis at its first step, unless work has been done on its clusters."""
    stepped = analysis.scene.with_settings_keeping_rows(steps=1)
    # Names and weights belong to the clusters of all rows, and a step may have others.
    is_bare = stepped.predecessor is None and analysis.scene.fit is None
    return replace(analysis, scene=stepped) if is_bare else analysis


def _feature_count(table: Table) -> int:
    """Return about how many features a table has, at most. A very wide one is reduced."""
    return len(table.columns) if len(table.columns) <= VERY_WIDE else COMPONENTS


def first_scene(upload: Path) -> Scene:
    """Return the scene for a file that is not read yet: progressive, if the file is large."""
    return Scene(data=upload).with_settings(steps=int(upload.stat().st_size > 8 * _PATIENT_CELLS))


def _engine(computing: Computing) -> Engine:
    if computing.engine == "local" and computing.scheduler is not None:
        raise VolvizError(
            "The local engine joins no scheduler. Use --engine dask with --scheduler."
        )
    if computing.engine != "dask" and computing.scheduler is None:
        return Engine()
    return DaskEngine(computing.scheduler)


def _scene_at(path: Path) -> Scene:
    examples = bundled_scenes()
    if str(path) in examples and not path.is_file():
        return load_scene(examples[str(path)])
    if not path.exists():
        neighbors = [file.name for file in path.parent.glob("*")]
        hint = did_you_mean(path.name, [*neighbors, *examples])
        if not hint and not path.suffix:
            hint = f" The examples are {', '.join(examples)}."
        raise VolvizError(f"There is no file {path}.{hint}")
    if path.suffix.lower() != ".toml":
        return Scene(data=path.absolute())
    scene = load_scene(path)
    folders = [path.absolute().parent, *([Path(scene.last_seen)] if scene.last_seen else [])]

    def found(wanted: Path) -> Path:
        candidates = [wanted, *(folder / wanted.name for folder in folders)]
        candidates += [
            file for file in bundled_files() if file.name == wanted.name and _is_of(scene, file)
        ]
        for candidate in candidates:
            if candidate.exists():
                return candidate
        raise VolvizError(
            f"{path.name} needs {wanted}, which is not there. "
            f"Put {wanted.name} beside the scene, or correct its path in the scene."
        )

    return with_paths(scene, found)


def _is_of(scene: Scene, example: Path) -> bool:
    """Return whether the scene was saved from the bundled data, and not from a namesake."""
    table = example.with_name(scene.data.name) if scene.data else example
    return table.exists() and scene.checksum == fingerprint(table)
