"""The settings of the matrix and its maps."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from volviz.base.settings import CommaSeparated, Names, Settings

MAX_MATRIX_COLUMNS = 12

FormName: TypeAlias = Literal["scatter", "map", "space-fill", "density"]
FillOrder: TypeAlias = Literal["spiral", "scan-line", "boustrophedon", "peano", "morton"]


class Matrix(Settings):
    """The matrix and its maps"""

    matrix_columns: Names = Field((), max_length=MAX_MATRIX_COLUMNS)
    """The columns to compare. By default, the most closely related of the clustered ones."""
    matrix_order: Literal["given", "entropy"] = "given"
    """Keep the columns in the order given, or put related ones side by side."""
    matrix_layout: Literal["pairs", "multiples"] = "pairs"
    """Draw every pair of columns, or small multiples against one reference column."""
    above: Literal["auto", FormName] = "auto"
    """The form above the diagonal. auto is a map if the rows have places, else a space-fill for
    up to 1,000 rows, else their density."""
    below: FormName = "scatter"
    """The form below the diagonal."""
    diagonal: Literal["histogram", "map"] = "histogram"
    """The form on the diagonal."""
    forms: Annotated[tuple[FormName, ...], CommaSeparated] = Field((), max_length=4)
    """The rows of the small multiples. By default, scatter and those that auto could choose."""
    reference: str | None = None
    """The column that small multiples compare the others with. By default, the first."""
    detail: Names = Field((), max_length=2)
    """Draw just one large cell, of one column or of two: across, then up."""
    detail_form: FormName = "scatter"
    """The form of that large cell. The scatter of one column is its histogram."""

    fill_order: FillOrder = "spiral"
    """The path along which a space-fill lays out the rows."""
    cell_jitter: bool = False
    """Move the overplotted rows of scatter cells apart, with Smart Jitter."""
    dot_colors: Literal["auto", "classes", "rows"] = "auto"
    """Colour scatter cells by class, as maps are, or as in 3D. auto is by class beside a map."""
    classes: int = Field(3, ge=2, le=5)
    """How many colour classes each column is cut into."""
    class_breaks: Literal["quantiles", "equal-intervals", "nested-means"] = "quantiles"
    """Where the colour classes are cut."""

    shapes: Path | None = None
    """A GeoJSON file of the rows' regions. Without it, maps use longitude and latitude."""
    key_column: str | None = None
    """The column that names each row's shape. By default, the one that matches best."""
    key_property: str | None = None
    """The property of the shapes that the key column is matched with."""
    longitude: str | None = None
    """The column of degrees east. By default it is found by its name."""
    latitude: str | None = None
    """The column of degrees north. By default it is found by its name."""

    entropy_threshold: Annotated[float, Field(ge=0, le=1)] | Literal["auto"] = "auto"
    """Columns form a subspace when the entropy of each of their pairs is below this."""
