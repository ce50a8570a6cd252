"""How much each pair of columns says about each other: conditional entropy and correlation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from volviz.base.errors import VolvizError
from volviz.base.kernels import in_chunks, kernel
from volviz.base.progress import report
from volviz.methods.columns.bins import automatic_bins, category_bins, class_breaks, classify

_BIN_COUNTS = (2, 4, 8, 16, 32, 64)
_LEAST_SHARED_ROWS = 16  # Fewer rows than cells look like structure whatever they hold.
_CHUNK_WORK = 2**21
_CHUNKS_PER_REPORT = 32


def entropy_matrix(
    X: ArrayLike, *, bins: int | None = None, categorical: Sequence[int] = ()
) -> NDArray[np.float64]:
    """Return the (d, d) maximum conditional entropy of each pair of columns, from 0 to 1.

    Low means structure of any shape, and 1 means that neither column says anything about the
    other. The measure is that of MacEachren and others, "Exploring High-D Spaces with Multiform
    Matrices and Small Multiples" (2003).

    Parameters
    ----------
    X : (n, d) array
        The table, in which NaN is a missing value. A pair is measured on the rows that have both.
    bins : 2, 4, 8, 16, 32 or 64, optional
        Nested-means bins per column. The default leaves about 35 rows in a cell.
    categorical : sequence of int
        The columns whose numbers are codes of categories, in no order.

    Returns
    -------
    (d, d) array
        A symmetric matrix, with 0 on the diagonal.

    Raises
    ------
    VolvizError
        If `X` is not a table of numbers, or `bins` or `categorical` is out of range.

    Examples
    --------
    A parabola has no correlation, but it has structure:

    >>> import numpy as np
    >>> from volviz import entropy_matrix
    >>> x, noise = np.random.default_rng(0).uniform(-1, 1, (2, 2000))
    >>> matrix = entropy_matrix(np.column_stack([x, x**2, noise]))
    >>> bool(matrix[0, 1] < 0.6 < 0.95 < matrix[0, 2])
    True
    """
    table = _checked(X)
    rows, width = table.shape
    if bins is not None and bins not in _BIN_COUNTS:
        raise VolvizError(f"bins must be one of {_BIN_COUNTS} or None, not {bins!r}.")
    if any(isinstance(c, bool | np.bool_) or c not in range(width) for c in categorical):
        raise VolvizError(f"categorical must list column numbers from 0 to {width - 1}.")
    count = int(bins or automatic_bins(rows))
    codes = _bin_columns(table, count, set(categorical))

    first, second = np.triu_indices(width, 1)
    matrix = np.zeros((width, width))
    size = 1 + _CHUNK_WORK // (rows + 16 * count**2)
    stride = size * _CHUNKS_PER_REPORT
    for done in range(0, len(first), stride):
        report("Comparing columns", done / len(first))

        def compare(start: int, stop: int, done: int = done) -> None:
            a, b = first[done + start : done + stop], second[done + start : done + stop]
            cells = np.zeros((len(a), count + 1, count + 1), np.int64)
            _count_cells(codes, a, b, cells)
            matrix[a, b] = matrix[b, a] = _scores(cells[:, 1:, 1:], rows, coarsen=bins is None)

        in_chunks(compare, min(stride, len(first) - done), size)
    return matrix


def correlation_matrix(X: ArrayLike) -> NDArray[np.float64]:
    """Return the (d, d) absolute Pearson correlation of each pair, on the rows that have both.

    It is 0 for a pair in which a column does not vary, and 1 on the diagonal.
    """
    table = _checked(X)
    width = table.shape[1]
    # A column's first known value lies within its range, so a large offset costs no accuracy.
    origin = table[np.isfinite(table).argmax(axis=0), np.arange(width)].astype(np.float64)
    counts, sums, squares, products = np.zeros((4, width, width))
    size = max(64, 2**20 // width)
    with np.errstate(invalid="ignore", divide="ignore"):
        for start in range(0, len(table), size):
            report("Correlating columns", start / len(table))
            block = table[start : start + size] - origin
            known = np.isfinite(block)
            block[~known] = 0
            # Without gaps every column has the same rows, and one stands for all.
            present = (known[:, :1] if known.all() else known).astype(np.float64)
            counts += present.T @ present
            sums += block.T @ present
            squares += np.square(block).T @ present
            products += block.T @ block
        scatter = squares - sums**2 / counts
        deviations = np.sqrt(np.where(scatter > 1e-12 * squares, scatter, np.nan))
        matrix = np.abs(products - sums * sums.T / counts) / (deviations * deviations.T)
    np.fill_diagonal(matrix, 1)
    return np.nan_to_num(matrix).clip(max=1)


def _checked(X: ArrayLike) -> NDArray:
    table = np.asarray(X)
    if table.ndim != 2 or not table.size:
        raise VolvizError(f"Comparing columns needs rows and columns, not shape {table.shape}.")
    try:
        return table if table.dtype.kind == "f" else table.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise VolvizError(
            f"Columns must hold numbers ({error}). Give categories as integer codes."
        ) from error


def _bin_columns(table: NDArray, count: int, categorical: set[int]) -> NDArray[np.uint8]:
    """Return the (d, n) bin of every value, counted from 1. A missing value has 0."""
    codes = np.empty(table.shape[::-1], np.uint8)
    stride = 1 + _CHUNK_WORK // len(table)
    for done in range(0, len(codes), stride):
        report("Binning columns", done / len(codes))

        def cut(start: int, _: int, done: int = done) -> None:
            column = done + start
            values = table[:, column].astype(np.float64)
            if column in categorical:
                codes[column] = 1 + category_bins(values, count)
            else:
                codes[column] = 1 + classify(values, class_breaks(values, count, "nested-means"))

        in_chunks(cut, min(stride, len(codes) - done), 1)
    return codes


def _scores(cells: NDArray, rows: int, *, coarsen: bool) -> NDArray[np.float64]:
    """Return the value of each (bins, bins) table of counts, taken from a table of `rows`."""
    scores = _maximum_conditional_entropy(cells)
    shared = cells.sum(axis=(1, 2))
    if coarsen:  # Missing values must not leave a pair with too few rows for its cells.
        for pair in np.flatnonzero(shared < rows):
            if (count := automatic_bins(shared[pair])) < len(cells[pair]):
                merged = cells[pair].reshape(1, count, -1, count, len(cells[pair]) // count)
                scores[pair] = _maximum_conditional_entropy(merged.sum(axis=(2, 4)))[0]
    scores[shared < min(rows, _LEAST_SHARED_ROWS)] = 1
    return scores


def _maximum_conditional_entropy(cells: NDArray) -> NDArray[np.float64]:
    shares = cells / np.maximum(cells.sum(axis=(1, 2), keepdims=True), 1)
    joint = entr(shares).sum(axis=(1, 2))
    margins = np.stack([shares.sum(axis=1), shares.sum(axis=2)])
    own = entr(margins).sum(axis=2)
    # A column that cannot fill its bins has little entropy beside any other, related or not.
    lumpy = (margins.min(axis=2) == 0) | (margins.max(axis=2) > 0.5)
    most = np.where(lumpy, own, np.log(cells.shape[1]))
    varies = np.count_nonzero(margins, axis=2) > 1
    conditional = np.divide(joint - own[::-1], most, out=np.ones_like(own), where=varies)
    return conditional.max(axis=0).clip(0, 1)


@kernel
def _count_cells(codes: NDArray, first: NDArray, second: NDArray, cells: NDArray) -> None:
    for pair in range(len(cells)):
        a, b, counts = codes[first[pair]], codes[second[pair]], cells[pair]
        for row in range(len(a)):
            counts[a[row], b[row]] += 1
