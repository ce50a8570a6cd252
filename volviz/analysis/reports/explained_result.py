"""The methods of a result that explain its clusters. Those that change them are its own."""

from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.explain.crosstab import crosstab
from volviz.analysis.explain.differences import Group, full_contrast, rest_of, rule_group
from volviz.analysis.explain.examples import by_oddness, nearest_rows, oddness
from volviz.analysis.explain.heatmap import heatmap_table
from volviz.analysis.reports.overview import overviews
from volviz.analysis.results import Analysis
from volviz.analysis.selection.given_rows import rule_for_rows
from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.methods.connected.separation import DISTINCT
from volviz.scene.rules import LONGEST_SEARCH, Contains, InCluster
from volviz.table.formats.raw import unique_names

_DIFFERENCES = {
    "column": pl.String,
    "value": pl.String,
    "effect": pl.Float64,
    "mean": pl.Float64,
    "other_mean": pl.Float64,
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Clusters against the values of a column."""

    counts: pl.DataFrame
    adjusted_rand: float
    shares: pl.DataFrame
    names: dict[int, str]


class ExplainedResult:
    """Of a scanned table, all of these but `search` and the counts of `summary` use the sample."""

    def __init__(self, analysis: Analysis, *, owns_engine: bool = True) -> None:
        self._analysis, self._owns_engine = analysis, owns_engine

    def summary(self) -> pl.DataFrame:
        """Return one row for each cluster.

        Returns
        -------
        polars.DataFrame
            The columns are ``cluster``, ``name``, ``rows``, ``separation``, ``distinct``,
            ``keywords``, ``suggested_name`` and ``differences``.

            Separation is the depth of the valley between a cluster and its nearest others, from 0
            (only our cut divides them) to 1 (an empty gap). A cluster is distinct from 0.45 up.
            Keywords come from the table's text, best first, with commas between them. They are
            empty if it has none. Differences are the cluster's strongest from the rest, in words.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").summary()["rows"].to_list()
        [1500, 1500]
        """
        analysis = self._analysis
        with self._working():
            tree, found = analysis.clusters.tree, overviews(analysis)
        leaves = range(tree.n_leaves)
        return pl.DataFrame(
            {
                "cluster": pl.Series([leaf + 1 for leaf in leaves], dtype=pl.Int32),
                "name": [analysis.name(leaf) for leaf in leaves],
                "rows": tree.counts[: tree.n_leaves].astype(np.int64),
                "separation": analysis.separations,
                "distinct": (analysis.separations >= DISTINCT) & analysis.distinct,
                "keywords": [", ".join(each.keywords) for each in found],
                "suggested_name": [each.suggestion for each in found],
                "differences": ["; ".join(d.phrase for d in each.differences) for each in found],
            }
        )

    def compare(self, column: str) -> Comparison:
        """Compare the clusters with the groups that a column gives.

        Rows that lack a cluster or a value are left out. Of a scanned table, the sample is used.

        Parameters
        ----------
        column : str
            The name of a column of categories, text or whole numbers.

        Returns
        -------
        Comparison
            Its ``counts`` is a Polars frame with the column ``cluster`` and one column for each
            value. In ``shares`` each of those adds up to 1, which gives a sample's composition.
            Its ``adjusted_rand`` is 1 for the same groups, and near 0 for unrelated ones. Its
            ``names``, for `rename`, has each cluster's main value.

        Raises
        ------
        VolvizError
            If there is no such column, or it has no values or over 1,000 different ones.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("rings").compare("ring").adjusted_rand
        1.0
        """
        with self._working():
            table = crosstab(self._analysis, column)
        values = table.values[: len(table.values) - table.has_missing]
        if not values:
            raise VolvizError(f'"{table.column}" has 0 distinct values in the clustered rows.')
        names, numbers = unique_names(["cluster", *values])[0], np.arange(len(table.counts)) + 1
        counts, shares = (
            pl.DataFrame(dict(zip(names, [numbers, *cells.T], strict=False)))
            for cells in (table.counts, table.shares_of_values)
        )
        main = {int(key): name for key, name in table.names().items()}
        return Comparison(counts, table.adjusted_rand, shares, main)

    def differences(self, first: Any, second: Any = None) -> pl.DataFrame:
        """Rank every column by how much two groups of rows differ in it.

        There are no p-values, which mean nothing for groups that were found in the same data.

        Parameters
        ----------
        first : int, str, array or dict
            A cluster's number or name, or rows as `assign` takes them.
        second : int, str, array or dict, optional
            The same, for the other group. By default it is all other clustered rows.

        Returns
        -------
        polars.DataFrame
            The strongest come first, with the columns ``column``, ``value``, ``effect``, ``mean``
            and ``other_mean``. The effect is Cohen's d, on the values as they were clustered, and
            the means are in the column's own unit. For a category's most telling level, or a
            keyword, ``value`` names it and the means are shares of rows.

        Raises
        ------
        VolvizError
            If there is no such cluster, or a group has no rows.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("penguins", labels="species").differences("Gentoo")["column"][0]
        'flipper_length_mm'
        """
        analysis = self._analysis
        with self._working():
            group = self._group(first)
            other = rest_of(analysis, group) if second is None else self._group(second)
            if not (len(group.rows) and len(other.rows)):
                raise VolvizError("Both groups of a comparison need some rows.")
            found = full_contrast(analysis, group, other, exact=True)
        rows = [
            (each.name, each.trait.value or None, each.effect, each.mean, each.other_mean)
            for each in found.differences(found.order)
        ]
        return pl.DataFrame(rows, _DIFFERENCES, orient="row").fill_nan(None)

    def heatmap(self) -> pl.DataFrame:
        """Return the figures behind the heat map. The setting ``heatmap_columns`` picks others.

        Returns
        -------
        polars.DataFrame
            One row for each cluster, with its ``cluster``, ``name`` and ``rows``, and its mean of
            each column. Counts also have their share of rows above zero.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("penguins", labels="species").heatmap()["body_mass_g"].round().to_list()
        [3701.0, 3733.0, 5076.0]
        """
        with self._working():
            return heatmap_table(self._analysis)

    def examples(self, cluster: int | str, count: int = 5, *, oddest: bool = False) -> pl.DataFrame:
        """Return a cluster's most typical rows: those nearest to its mean.

        Parameters
        ----------
        cluster : int or str
            Its number or name.
        count : int, default 5
            How many rows.
        oddest : bool, default False
            Return those farthest from the mean instead.

        Returns
        -------
        polars.DataFrame
            Each one's position ``row``, counted from 0, its ``distance`` in the scaled columns,
            and its cells, other than those of a matrix.

        Raises
        ------
        VolvizError
            If there is no such cluster.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster("penguins", labels="species").examples("Gentoo", 1)["island"].to_list()
        ['Biscoe']
        """
        analysis = self._analysis
        with self._working():
            mask = self._group(self._key(cluster)).mask
            rows = by_oddness(analysis, mask, oddest=oddest, most=_count(count))
            return self._listed(rows, oddness(analysis)[rows])

    def nearest(self, row: int, count: int = 5) -> pl.DataFrame:
        """Return the rows that are nearest to one, in the scaled columns.

        Parameters
        ----------
        row : int
            Its position, counted from 0.
        count : int, default 5
            How many rows.

        Returns
        -------
        polars.DataFrame
            As from `examples`, nearest first, and without the row itself.

        Raises
        ------
        VolvizError
            If there is no such row, or it was left out of the clustering or of the sample.

        Examples
        --------
        >>> import volviz
        >>> volviz.cluster([[0.0], [0.1], [9.0], [9.1]], clusters=2).nearest(0, 2)["row"].to_list()
        [1, 2]
        """
        analysis = self._analysis
        rule = rule_for_rows(analysis, [row])
        if rule is None or not len(held := np.flatnonzero(analysis.matching(rule))):
            raise VolvizError(f"Row {row} is not in the sample of this table that is held.")
        return self._listed(*nearest_rows(analysis.features, int(held[0]), _count(count)))

    def search(self, text: str) -> NDArray[np.intp]:
        """Return the rows that hold a text, in any case, or that have it as their id.

        Parameters
        ----------
        text : str
            It is looked for as it is, in every text and category.

        Returns
        -------
        ndarray
            Their positions, counted from 0, as `assign` and `differences` take them.

        Raises
        ------
        VolvizError
            If the text is blank, or longer than 1,000 characters.

        Examples
        --------
        >>> import volviz
        >>> len(volviz.cluster("penguins").search("gentoo"))
        124
        """
        if not 1 <= len(text := str(text).strip()) <= LONGEST_SEARCH:
            raise VolvizError(f"A text to search for needs 1 to {LONGEST_SEARCH:,} characters.")
        with self._working():
            return self._analysis.dataset.positions(self._analysis.meeting(Contains(text=text)))

    def _group(self, given: Any) -> Group:
        analysis = self._analysis
        is_cluster = isinstance(given, str | Integral)
        rule = InCluster(cluster=self._key(given)) if is_cluster else rule_for_rows(analysis, given)
        if rule is None:
            return Group("", np.zeros(len(analysis.table), bool))
        return rule_group(analysis, rule, "")

    def _listed(self, rows: Indices, distances: Floats) -> pl.DataFrame:
        table, dataset = self._analysis.table, self._analysis.dataset
        held = set().union(*table.matrices.values())
        columns = [column for column in table.columns if column not in held]
        cells = [
            pl.Series("row", [dataset.file_row(row) for row in rows], pl.Int64),
            pl.Series("distance", distances, pl.Float64),
            *(column.take(rows).series for column in columns),
        ]
        names, _ = unique_names(series.name for series in cells)
        return pl.DataFrame([series.alias(name) for series, name in zip(cells, names, strict=True)])

    def _key(self, cluster: int | str) -> str:
        analysis = self._analysis
        if isinstance(cluster, str):
            named = {name: key for key, name in analysis.scene.bodies.names.items()}
            cluster = named.get(cluster, cluster.removeprefix("Cluster "))
        return analysis.edited.keys[analysis.edited.node(str(cluster))]

    def _working(self) -> AbstractContextManager[object]:
        """Stop any Dask cluster afterwards, since a result is never closed."""
        return closing(self._analysis.engine) if self._owns_engine else nullcontext()


def _count(count: Any) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 1:
        raise VolvizError(f"count must be a whole number from 1, not {count!r}.")
    return int(count)
