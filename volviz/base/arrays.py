"""Names for the kinds of array that every layer passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

Mask = NDArray[np.bool_]
"""One boolean for each row."""

Indices = NDArray[np.intp]
"""Row numbers, counted from 0."""

Labels = NDArray[np.int32]
"""One group number for each row."""
