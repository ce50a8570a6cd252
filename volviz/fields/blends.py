"""Bodies of any shape, as the summed field of several ellipsoids."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from volviz.base.arrays import Floats
from volviz.fields.ellipsoids import Ellipsoids

POWER = 8
"""Each part adds ``height * (1 - r²) ** POWER``: nearly a Gaussian, but one that ends at r = 1."""


@dataclass(frozen=True, eq=False)
class Blend:
    """The region in which the sum of some ellipsoids' fields is at least `level`.

    Attributes
    ----------
    parts : m ellipsoids, each as far as its field reaches
    heights : (m,) array, scaled so that the sum is 1 or more in the body's core
    level : the sum on the body's surface, above 0 and below 1
    """

    parts: Ellipsoids
    heights: Floats
    level: float

    @property
    def depth(self) -> float:
        """How far the root of the sum falls from the core to the surface."""
        return 1 - self.level ** (1 / POWER)

    @cached_property
    def lobes(self) -> Ellipsoids:
        """Ellipsoids that together come near the body: each part as it would be alone."""
        alone = self.heights > self.level / 2
        alone[self.heights.argmax()] = True
        return self._cut(np.minimum(self.level, 0.8 * self.heights))[alone]

    @cached_property
    def typical_radii(self) -> Floats:
        return np.median(self.lobes.radii, axis=0)

    @cached_property
    def hull(self) -> Ellipsoids:
        """Ellipsoids that together hold the body: outside them all, the sum is too low."""
        least = self.level / len(self.heights)
        return self._cut(least)[self.heights > least]

    def floored(self, radius: float) -> Self:
        """Thicken the parts, so that none of the body falls between samples."""
        return replace(self, parts=self.parts.floored(radius / np.sqrt(self.depth)))

    def _cut(self, levels: Floats | float) -> Ellipsoids:
        reach = np.sqrt(np.maximum(1 - (levels / self.heights) ** (1 / POWER), 0))
        return replace(self.parts, radii=self.parts.radii * reach[:, None])
