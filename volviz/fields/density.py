"""The density field of a set of clusters (Heckel and Hamann 1998, section 4)."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.base.kernels import in_chunks
from volviz.fields.blends import Blend
from volviz.fields.ellipsoids import Ellipsoids, joined, measure_ellipsoids
from volviz.fields.fitting import MOST_ROWS, fit_blend
from volviz.fields.grid import FLOOR_IN_CELLS, Grid, check_resolution, line_starts
from volviz.fields.lines import Emitters, accumulate, blend_distances, packed_parts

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
    blends : tuple or None
        For each body, None if it is its ellipsoid, or else the sum of ellipsoids that it is.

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
    blends: tuple[Blend | None, ...] | None = None

    @classmethod
    def from_labels(
        cls, positions: ArrayLike, labels: ArrayLike, coverage: float = 0.9, body: str = "ellipsoid"
    ) -> Self:
        """Return the field of anyone's clusters, each of weight 1.

        Parameters
        ----------
        positions : (n, 3) array
            Where each row is. Rows with NaN are left out.
        labels : (n,) array of numbers or strings
            The cluster of each row. Rows labelled None, NaN or -1 (noise) are left out.
        coverage : float
            The share of a cluster's rows that its body holds, above 0 and at most 1.
        body : {"ellipsoid", "fitted"}
            One ellipsoid for each cluster, or a body that follows its rows, whatever their shape.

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
        if body not in ("ellipsoid", "fitted"):
            raise VolvizError(f"body must be ellipsoid or fitted, not {body!r}.")
        groups = [range(code, code + 1) for code in range(codes.max(initial=0) + 1)]
        bodies, counts = measure_ellipsoids(points, codes, groups, coverage=coverage)
        if not counts.any():
            raise VolvizError("No row has both a position and a label.")
        bodies = bodies[counts > 0]
        # The columns may have unlike units, so only radii of exactly 0 are raised.
        floor = FLOOR_IN_CELLS * (np.ptp(bodies.bounds(), axis=0).max() or 1) / _FLOOR_RESOLUTION
        bodies = replace(bodies, radii=np.where(bodies.radii > 0, bodies.radii, floor))
        if body == "ellipsoid":
            return cls(bodies, np.ones(len(bodies)))
        codes[~np.isfinite(points).all(axis=1)] = -1
        blends = _fit_blends(points, codes, np.flatnonzero(counts), coverage)
        return cls(bodies, np.ones(len(bodies)), blends=blends)

    def blend(self, body: int) -> Blend | None:
        return None if self.blends is None else self.blends[body]

    def lobes(self, body: int) -> Ellipsoids:
        """Return ellipsoids that together come near a body's shape."""
        blend = self.blend(body)
        return self.bodies[[body]] if blend is None else blend.lobes

    def key(self, body: int) -> Hashable:
        """Return what is equal for two bodies only if they have the same shape and place."""
        arrays = self.bodies.centers, self.bodies.axes, self.bodies.radii
        return self.blend(body), *(array[body].tobytes() for array in arrays)

    def alone(self, body: int) -> "DensityField":
        """Return the field of one body, at a weight of 1."""
        return DensityField(self.bodies[[body]], np.ones(1), blends=(self.blend(body),))

    def bounds(self) -> Floats:
        """Return the low and the high corner of a box that holds every body."""
        blends = map(self.blend, range(len(self.bodies)))
        hulls = [
            self.bodies[[i]] if blend is None else blend.hull for i, blend in enumerate(blends)
        ]
        return joined(hulls).bounds(1 + self.thickness)

    @cached_property
    def local_radii(self) -> Floats:
        """The (k, 3) radii of each body or, for a blend, of its typical lobe."""
        radii = self.bodies.radii.copy()
        for body, blend in enumerate(self.blends or ()):
            if blend is not None:
                radii[body] = blend.typical_radii
        return radii

    def miss_distances(self, origin: Floats, direction: Floats) -> Floats:
        """Return each body's least distance t along a line: below 1, the line passes through."""
        misses = self.bodies.miss_distances(origin, direction)
        for body, blend in enumerate(self.blends or ()):
            if blend is not None:
                # The sum peaks near where the line passes one of the parts most closely.
                matrices, parts = blend.parts.to_unit_ball, blend.parts
                ahead, along = (
                    np.einsum("kij,kj->ki", matrices, parts.centers - origin),
                    matrices @ direction,
                )
                places = np.sort((ahead * along).sum(axis=1) / (along * along).sum(axis=1))
                places = np.concatenate([places, (places[1:] + places[:-1]) / 2])
                misses[body] = blend_distances(blend, origin + np.outer(places, direction))[0].min()
        return misses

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
        low, high = self.bounds() if bounds is None else _as_points(bounds)
        spacing = (high - low) / (resolution - 1)

        def thickened(ellipsoids: Ellipsoids, reach: float = 1.0) -> Ellipsoids:
            cell_along_axes = np.linalg.norm(ellipsoids.axes * spacing, axis=2)
            least = FLOOR_IN_CELLS * cell_along_axes / reach
            return replace(ellipsoids, radii=np.maximum(ellipsoids.radii, least))

        blends = self.blends and tuple(
            blend and replace(blend, parts=thickened(blend.parts, np.sqrt(blend.depth)))
            for blend in self.blends
        )
        field = replace(self, bodies=thickened(self.bodies), blends=blends)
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
    def order(self) -> Indices:
        """The bodies that `emitters` has, in its order."""
        order = np.argsort(self._ranks, kind="stable")
        return order[self.weights[order] > 0]

    @cached_property
    def emitters(self) -> Emitters:
        """The field in the form that kernels read."""
        order = self.order
        colors = np.ones((len(self.bodies), 3)) if self.colors is None else self.colors
        bodies, blends = self.bodies[order], [self.blend(body) for body in order]
        for index, blend in enumerate(blends):
            if blend is not None:
                offsets = np.linalg.norm(blend.parts.centers - bodies.centers[index], axis=1)
                bodies.radii[index] = (offsets + blend.parts.radii.max(axis=1)).max()
        return Emitters(
            bodies.centers,
            bodies.to_unit_ball,
            self.weights[order].astype(np.float64),
            colors[order].astype(np.float64),
            self._ranks[order],
            float(self.thickness),
            packed_parts(blends),
        )

    @property
    def _ranks(self) -> NDArray[np.int64]:
        ranks = np.zeros(len(self.bodies)) if self.ranks is None else self.ranks
        return ranks.astype(np.int64)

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


def _fit_blends(
    points: Floats, codes: Indices, wanted: Indices, coverage: float
) -> tuple[Blend | None, ...]:
    """Fit each wanted code's body, on standardized columns, since their units may be unlike."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(codes >= 0))
    rows = rows[np.argsort(codes[rows], kind="stable")]
    starts = np.searchsorted(codes[rows], [wanted, wanted + 1])
    scales = points[rows].std(axis=0)
    scales[scales == 0] = scales.max() or 1
    blends = []
    for start, stop in starts.T:
        own = points[rows[start:stop][:MOST_ROWS]] / scales
        blend = fit_blend(own, np.ones(len(own)), coverage)
        blends.append(blend and replace(blend, parts=blend.parts.stretched(scales)))
    return tuple(blends)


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
