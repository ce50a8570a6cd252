"""The settings of the heat map, of comparisons and of example rows."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from volviz.base.settings import Names, Settings
from volviz.scene.rules import Rule, cluster_as_rule


class Explain(Settings):
    """The heat map and comparisons"""

    heatmap_columns: Names = ()
    """The heat map's columns, in order. By default, the clustered ones or the most telling."""
    compare_with: Annotated[Rule | None, BeforeValidator(cluster_as_rule)] = None
    """Compare with this cluster or parent, such as 2 or 3-5, instead of with the rest. A scene file
    takes any selection."""
    compare_by: str | None = None
    """Count the clusters against this category, such as known types or samples."""
    compare_as: Literal["counts", "share-of-cluster", "share-of-value"] = "counts"
    """What that table shows. The share of each value is a sample's composition."""
    row_order: Literal["typical", "oddest", "file"] = "typical"
    """Which rows of a selection are listed first."""
