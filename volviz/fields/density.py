"""The density field of a set of clusters (Heckel and Hamann 1998, section 4)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.base.kernels import in_chunks
from volviz.fields.ellipsoids import Ellipsoids, measure_ellipsoids
from volviz.fields.grid import FLOOR_IN_CELLS, Grid, check_resolution, line_starts
from volviz.fields.lines import Emitters, accumulate

_SAMPLES_PER_CHUNK = 65_536
_FLOOR_RESOLUTION = 128  # The grid that `evaluate` has in mind when it thickens a flat cluster.
_DENSITY, _COLOR, _GRADIENT = 1, 4, 7  # How many channels the kernel fills to get that far.


@dataclass(frozen=True, eq=False)
class DensityField:
    """A weighted sum of bodies, each 1 at its centre and falling smoothly to 0 at its surface.

    Build one with `from_labels`.

    Attributes
    ----------
    bodies : Ellipsoids
        The k bodies, none with a radius of 0.
    weights : (k,) array
        The density at each body's centre. A body of weight 0 costs nothing.
    colors : (k, 3) array or None
        The RGB of each body.
    ranks : (k,) array or None
        If given, only the lowest-ranked bodies that contain a point count there.
    thickness : float
        If above 0, this is the boundary density, which peaks on each body's surface and reaches
        this share of its radius to either side.

    Examples
    --------
    >>> import numpy as np
    >>> from volviz import DensityField
    >>> corners = np.vstack([np.eye(3), -np.eye(3)])
    >>> field = DensityField.from_labels(corners, labels=[1] * 6)
    >>> len(field.bodies)
    1
    """

    bodies: Ellipsoids
    weights: Floats
    colors: Floats | None = None
    ranks: NDArray[np.integer] | None = None
    thickness: float = 0.0

    @classmethod
    def from_labels(cls, positions: ArrayLike, labels: ArrayLike, coverage: float = 0.9) -> Self:
        """Return the field of anyone's clusters, each of weight 1.

        Parameters
        ----------
        positions : (n, 3) array
            Where each row is. Rows with NaN are left out.
        labels : (n,) array of numbers or strings
            The cluster of each row. Rows labelled None, NaN or -1 (noise) are left out.
        coverage : float
            The share of a cluster's rows that its body holds, above 0 and at most 1.

        Returns
        -------
        DensityField
            One body for each label, in sorted order.

        Raises
        ------
        VolvizError
            If the shapes do not match, `coverage` is out of range, or every row is left out.

        Examples
        --------
        >>> import numpy as np
        >>> from volviz import DensityField
        >>> corners = np.vstack([np.eye(3), -np.eye(3)])
        >>> field = DensityField.from_labels(corners, labels=[1] * 6)
        >>> field.weights.tolist()
        [1.0]
        """
        points = _as_points(positions)
        codes = _label_codes(np.asarray(labels), len(points))
        if not 0 < coverage <= 1:
            raise VolvizError(f"coverage must be above 0 and at most 1, not {coverage}.")
        groups = [range(code, code + 1) for code in range(max(codes.max(initial=0), 0) + 1)]
        bodies, counts = measure_ellipsoids(points, codes, groups, coverage=coverage)
        if not counts.any():
            raise VolvizError("No row has both a position and a label.")
        bodies = bodies[counts > 0]
        # The columns may have unlike units, so only radii of exactly 0 are raised.
        floor = FLOOR_IN_CELLS * (np.ptp(bodies.bounds(), axis=0).max() or 1) / _FLOOR_RESOLUTION
        bodies = replace(bodies, radii=np.where(bodies.radii > 0, bodies.radii, floor))
        return cls(bodies, np.ones(len(bodies)))

    def evaluate(self, points: ArrayLike) -> NDArray[np.float32]:
        """Return the density at some points.

        Parameters
        ----------
        points : (..., 3) array
            Places, in the units of the field's positions.

        Returns
        -------
        (...) array
            The sum over the bodies, which is 0 outside them all.

        Examples
        --------
        >>> import numpy as np
        >>> from volviz import DensityField
        >>> corners = np.vstack([np.eye(3), -np.eye(3)])
        >>> field = DensityField.from_labels(corners, labels=[1] * 6)
        >>> field.evaluate([[0, 0, 0], [5, 0, 0]]).tolist()
        [1.0, 0.0]
        """
        return self._at(points, _DENSITY)[..., 0]

    def color(self, points: ArrayLike) -> NDArray[np.float32]:
        """Return the sum of the bodies' colours, each times its density, at (..., 3) points."""
        return self._at(points, _COLOR)[..., 1:]

    def gradient(self, points: ArrayLike) -> NDArray[np.float32]:
        """Return the exact gradient of the density at some points.

        Parameters
        ----------
        points : (..., 3) array
            Places, in the units of the field's positions.

        Returns
        -------
        (..., 3) array
            The change in density per unit along each axis.

        Examples
        --------
        >>> import numpy as np
        >>> from volviz import DensityField
        >>> corners = np.vstack([np.eye(3), -np.eye(3)])
        >>> field = DensityField.from_labels(corners, labels=[1] * 6)
        >>> bool(field.gradient([0.5, 0, 0])[0] < 0)  # The density falls away from the centre.
        True
        """
        return self._at(points, _GRADIENT)[..., 4:]

    def sample(self, resolution: int = 128, bounds: ArrayLike | None = None) -> Grid:
        """Return the density on a regular grid.

        A body thinner than the cells is thickened, so that it cannot fall between samples.

        Parameters
        ----------
        resolution : int
            The number of samples along each axis.
        bounds : (2, 3) array, optional
            The low and the high corner. By default the grid just holds every body.

        Returns
        -------
        Grid
            Its ``values[i, j, k]`` is the density at ``origin + spacing * (i, j, k)``.

        Raises
        ------
        VolvizError
            If `resolution` is out of range.

        Examples
        --------
        >>> import numpy as np
        >>> from volviz import DensityField
        >>> corners = np.vstack([np.eye(3), -np.eye(3)])
        >>> field = DensityField.from_labels(corners, labels=[1] * 6)
        >>> field.sample(32).values.shape
        (32, 32, 32)
        """
        check_resolution(resolution)
        low, high = self.bodies.bounds(1 + self.thickness) if bounds is None else _as_points(bounds)
        spacing = (high - low) / (resolution - 1)
        cell_along_axes = np.linalg.norm(self.bodies.axes * spacing, axis=2)
        radii = np.maximum(self.bodies.radii, FLOOR_IN_CELLS * cell_along_axes)
        field = replace(self, bodies=replace(self.bodies, radii=radii))
        return field.on_grid(low, spacing, np.full(3, resolution))

    def on_grid(self, origin: Floats, spacing: Floats, shape: NDArray[np.intp]) -> Grid:
        """Return the density at ``origin + spacing * (i, j, k)``."""
        x, y, z = np.diag(spacing)
        values = self._along(line_starts(origin, x, y, (shape[0], shape[1])), z, shape[2], _DENSITY)
        return Grid(values.reshape(shape), origin, spacing)

    def on_plane(
        self, corner: Floats, down: Floats, across: Floats, count: int
    ) -> NDArray[np.float32]:
        """Return the density and the colour, (count, count, 4), on a parallelogram."""
        starts = corner + np.linspace(0, 1, count)[:, None] * down
        return self._along(starts, across / (count - 1), count, _COLOR)

    @cached_property
    def emitters(self) -> Emitters:
        """The field in the form that kernels read."""
        count = len(self.bodies)
        ranks = np.zeros(count, np.int64) if self.ranks is None else self.ranks.astype(np.int64)
        colors = np.ones((count, 3)) if self.colors is None else self.colors
        order = np.argsort(ranks, kind="stable")
        order = order[self.weights[order] > 0]
        bodies = self.bodies[order]
        return Emitters(
            bodies.centers,
            bodies.to_unit_ball,
            self.weights[order].astype(np.float64),
            colors[order].astype(np.float64),
            ranks[order],
            float(self.thickness),
        )

    def _at(self, points: ArrayLike, channels: int) -> NDArray[np.float32]:
        flat = _as_points(points)
        return self._along(flat, np.zeros(3), 1, channels).reshape(*np.shape(points)[:-1], channels)

    def _along(
        self, starts: Floats, step: Floats, count: int, channels: int
    ) -> NDArray[np.float32]:
        out = np.zeros((len(starts), count, channels), np.float32)
        steps = np.tile(step, (len(starts), 1))
        emitters = self.emitters
        in_chunks(
            lambda a, b: accumulate(emitters, starts[a:b], steps[a:b], out[a:b]),
            len(starts),
            max(1, _SAMPLES_PER_CHUNK // count),
        )
        return out


def _as_points(points: ArrayLike) -> Floats:
    array = np.array(points, dtype=np.float64, order="C")
    if array.shape[-1:] != (3,):
        raise VolvizError(f"Positions need 3 coordinates each, but their shape is {array.shape}.")
    return array.reshape(-1, 3)


def _label_codes(labels: NDArray[np.generic], count: int) -> NDArray[np.intp]:
    if labels.shape != (count,):
        raise VolvizError(f"There are {count} positions, but the labels' shape is {labels.shape}.")
    if labels.dtype == object:
        labelled = np.array([label is not None and label == label != -1 for label in labels], bool)
        labels = labels.astype(str)
    else:
        labelled = (labels == labels) & (labels != -1)
    codes = np.full(count, -1)
    codes[labelled] = np.unique(labels[labelled], return_inverse=True)[1]
    return codes
