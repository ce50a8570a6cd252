"""What `volviz.cluster` returns."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.corrections import operations
from volviz.analysis.projections.placing import placer
from volviz.analysis.reports.explained_result import ExplainedResult
from volviz.analysis.reports.labelled import every_label, write_labelled
from volviz.analysis.reports.notebook_table import notebook_table
from volviz.analysis.results import Analysis
from volviz.analysis.saving import save_analysis, scene_with_fit
from volviz.analysis.selection.given_rows import rule_for_rows
from volviz.analysis.sources import open_like
from volviz.base.errors import VolvizError, counted
from volviz.base.files import check_destination
from volviz.table.writing import SUFFIXES, check_table_suffix


class ClusterResult(ExplainedResult):
    """The clusters of a table, and where its rows are drawn. It never changes.

    `render` and `view` take a result as their data.
    """

    @property
    def labels(self) -> NDArray[np.int32]:
        """The cluster of each row, as an array numbered from 1. A row with none has -1.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster([[0.0], [0.1], [9.0], [9.1]], clusters=2).labels.tolist()
        [1, 1, 2, 2]
        """
        return self._labels

    @property
    def positions(self) -> NDArray[np.float32]:
        """Where each row is drawn, as an (n, 2 or 3) array. A row that is left out has NaN.

        These are places on the stage, which runs from -1 to 1.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("penguins").positions.shape
        (344, 3)
        """
        return self._positions

    @property
    def columns(self) -> list[str]:
        """The names of the clustered columns, as a list. A vector has one name.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").columns
        ['x', 'y', 'z']
        """
        return list(self._analysis.features.column_names)

    @property
    def names(self) -> dict[int, str]:
        """The name of each cluster, as a dictionary by its number.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").names
        {1: 'Cluster 1', 2: 'Cluster 2'}
        """
        analysis = self._analysis
        return {leaf + 1: analysis.name(leaf) for leaf in range(analysis.edited.tree.n_leaves)}

    @property
    def distinct(self) -> bool:
        """Whether a gap divides the rows. If False, the clusters are only parts of one cloud.

        Examples
        --------
        >>> import numpy as np, volviz
        >>> volviz.cluster(np.random.default_rng(0).normal(size=(300, 5))).distinct
        False
        """
        return self._analysis.distinct

    @property
    def notes(self) -> list[str]:
        """What was clustered, and what was guessed or done on the way, as a list of sentences.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").notes[0][:9]
        'Clustered'
        """
        analysis = self._analysis
        with self._working():
            notes = [note.text for note in analysis.data_notes]
        return [*notes, f"{ONE_CLOUD.capitalize()}."] if analysis.is_one_cloud else notes

    def predict(self, other: Any) -> NDArray[np.int32]:
        """Return the clusters of other rows, with nothing fitted again.

        Parameters
        ----------
        other : str, path, DataFrame or array
            A table with the clustered columns, in any order.

        Returns
        -------
        ndarray
            The cluster of each row, from 1. A row that is unlike every cluster, or lacks values,
            has -1.

        Raises
        ------
        VolvizError
            If a column is missing.

        Examples
        --------
        >>> import volviz
        >>> result = volviz.cluster([[0.0], [0.1], [9.0], [9.1]], clusters=2)
        >>> result.predict([[9.05], [500.0]]).tolist()
        [2, -1]
        """
        with self._working():
            applied = open_like(other, scene_with_fit(self._analysis, with_layout=False))
        with closing(applied.engine):
            return _numbers(applied)

    def rename(self, names: Mapping[int | str, str]) -> "ClusterResult":
        """Return a result in which some clusters have new names.

        Parameters
        ----------
        names : dict
            The new names, by cluster. A parent goes by its range of clusters, such as ``"3-5"``.

        Returns
        -------
        ClusterResult
            A new result. This one stays as it is.

        Raises
        ------
        VolvizError
            If there is no such cluster.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").rename({2: "upright"}).names
        {1: 'Cluster 1', 2: 'upright'}
        """
        return self._with("names", names)

    def recolor(self, colors: Mapping[int | str, str]) -> "ClusterResult":
        """Return a result in which some clusters have new colours.

        Parameters
        ----------
        colors : dict
            Colours such as ``"#d55e00"``, by cluster.

        Returns
        -------
        ClusterResult
            A new result. This one stays as it is.

        Raises
        ------
        VolvizError
            If there is no such cluster, or a colour is written in another way.

        Examples
        --------
        >>> import volviz
        >>> result = volviz.cluster("rings").recolor({1: "#d55e00"})
        """
        return self._with("cluster_colors", colors)

    def merge(self, clusters: Iterable[int | str]) -> "ClusterResult":
        """Return a result in which several clusters are one.

        It stands where the first of them stood, and later clusters move up to close the gaps.

        Parameters
        ----------
        clusters : list of int or str
            Their numbers or names.

        Returns
        -------
        ClusterResult
            A new result. Names and colours stay with their rows.

        Raises
        ------
        VolvizError
            If there is no such cluster, or fewer than two are given.

        Examples
        --------
        >>> import volviz
        >>> list(volviz.cluster("rings").merge([1, 2]).names)
        [1]
        """
        if not isinstance(clusters, Iterable) or isinstance(clusters, str):
            raise VolvizError(
                f"Give the clusters to merge as a list, such as [3, 4], not {clusters!r}."
            )
        return self._edited(operations.merged, [self._key(cluster) for cluster in clusters])

    def split(self, cluster: int | str, parts: int = 2) -> "ClusterResult":
        """Return a result in which one cluster is divided, and the others keep their rows.

        Parameters
        ----------
        cluster : int or str
            Its number or name.
        parts : int, default 2
            How many clusters it becomes. They are numbered from its number on.

        Returns
        -------
        ClusterResult
            A new result. Names and colours stay with their rows.

        Raises
        ------
        VolvizError
            If there is no such cluster, or it has too few distinct rows.

        Examples
        --------
        >>> import volviz
        >>> list(volviz.cluster("rings").split(1, 3).names)
        [1, 2, 3, 4]
        """
        return self._edited(operations.split, self._key(cluster), parts)

    def assign(self, rows: Any, cluster: int | str | None) -> "ClusterResult":
        """Return a result in which some rows are in another cluster, a new one, or none.

        Parameters
        ----------
        rows : array or dict
            Positions counted from 0, one boolean for each row, or a range of each of some columns,
            such as ``{"CD4": (2, None)}``. Only ranges reach every row of a scanned table, and
            apply in `predict`.
        cluster : int, str or None
            A cluster's number or name. Any other name makes a new cluster, and None sets the rows
            aside.

        Returns
        -------
        ClusterResult
            A new result. Names and colours stay with their rows.

        Raises
        ------
        VolvizError
            If there is no cluster of that number, or no such rows.

        Examples
        --------
        >>> import volviz
        >>> result = volviz.cluster("rings").assign({"x": (1.8, None)}, "tip")
        >>> "tip" in result.names.values()
        True
        """
        analysis = self._analysis
        chosen = analysis.of(analysis.scene.selecting(rule_for_rows(analysis, rows)))
        with self._working():
            if cluster is None:
                return self._next(operations.selection_set_aside(chosen))
            if isinstance(cluster, str) and cluster not in self.names.values():
                after = operations.selection_as_cluster(chosen)
                assert after.focus is not None
                names = after.scene.bodies.names | {str(after.focus + 1): cluster}
                after = after.of(after.scene.with_settings(names=names))
            else:
                after = operations.selection_moved(chosen, self._key(cluster))
        return self._next(replace(after, scene=after.scene.selecting(None)))

    def reorder(self, clusters: Iterable[int | str]) -> "ClusterResult":
        """Return a result in which some clusters follow each other, from the place of the first.

        Parameters
        ----------
        clusters : list of int or str
            Their numbers or names, in the order wanted.

        Returns
        -------
        ClusterResult
            A new result, numbered in the new order. Names and colours stay with their rows.

        Raises
        ------
        VolvizError
            If there is no such cluster.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").rename({1: "flat"}).reorder([2, 1]).names
        {1: 'Cluster 1', 2: 'flat'}
        """
        return self._edited(operations.in_order, [self._key(cluster) for cluster in clusters])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the scene, with all that was fitted, or the rows with their clusters.

        Parameters
        ----------
        path : str or path
            A ``.toml`` file gets the scene, and a table that has no file goes beside it. A
            ``.csv``, ``.tsv``, ``.parquet``, ``.xlsx`` or ``.h5ad`` file gets the labelled rows.

        Raises
        ------
        VolvizError
            If the file has another ending, is the input, or cannot be written.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").rename({1: "flat"}).save("work.toml")
        >>> volviz.cluster("work.toml").names[1]
        'flat'
        """
        path, analysis = Path(path).expanduser().absolute(), self._analysis
        if path.suffix.lower() not in (".toml", *SUFFIXES):
            raise VolvizError(
                f"Cannot tell what to write to {path.name}. End its name with .toml for the scene, "
                f"or with one of {', '.join(SUFFIXES)} for the labelled rows."
            )
        with self._working():
            if path.suffix.lower() == ".toml":
                save_analysis(analysis, path)
            else:
                check_destination(path, analysis.scene.data, *analysis.scene.reading.files)
                check_table_suffix(path)
                write_labelled(analysis, path)

    def __repr__(self) -> str:
        return f"<volviz result: {self._title}>"

    def _repr_html_(self) -> str:
        with self._working():
            return notebook_table(self._analysis, self._title)

    @property
    def _title(self) -> str:
        analysis = self._analysis
        kind = "part" if analysis.is_one_cloud else "cluster"
        found = (
            counted(analysis.edited.tree.n_leaves, kind) + " of one cloud" * analysis.is_one_cloud
        )
        return f"{found} in {analysis.dataset.rows_in_view()}"

    @cached_property
    def _labels(self) -> NDArray[np.int32]:
        with self._working():
            return _numbers(self._analysis)

    @cached_property
    def _positions(self) -> NDArray[np.float32]:
        with self._working():
            dataset, features, layout = (
                self._analysis.dataset,
                self._analysis.features,
                self._analysis.layout,
            )
            found = dataset.places(features, layout, lambda: placer(features, layout))
        return found[:, : len(layout.axes)].copy()

    def _with(self, setting: str, values: Mapping[int | str, str]) -> "ClusterResult":
        scene = self._analysis.scene
        merged = scene.value(setting) | {self._key(key): value for key, value in values.items()}
        return self._next(self._analysis.of(scene.with_settings(**{setting: merged})))

    def _edited(self, operation: Callable[..., Analysis], *arguments: Any) -> "ClusterResult":
        with self._working():
            return self._next(operation(self._analysis, *arguments))

    def _next(self, analysis: Analysis) -> "ClusterResult":
        return ClusterResult(analysis, owns_engine=self._owns_engine)


def analysis_of(data: Any) -> Any:
    """Return the analysis behind a result, and anything else as it is."""
    return data._analysis if isinstance(data, ClusterResult) else data


def _numbers(analysis: Analysis) -> NDArray[np.int32]:
    leaves = every_label(analysis)
    return np.where(leaves < 0, leaves, leaves + 1)
