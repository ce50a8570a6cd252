"""The self-organizing map as a scikit-learn estimator."""

from numbers import Integral
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from volviz.methods.som.lattice import Metric, Topology
from volviz.methods.som.options import Decay, MapOptions, Neighborhood, Start, Training
from volviz.methods.som.trained import TrainedMap, place
from volviz.methods.som.training import train_map

_DTYPES = [np.float64, np.float32]


class SelfOrganizingMap(BaseEstimator):
    """Kohonen's map: a lattice of neurons, bent so that similar rows fall on nearby ones.

    Columns are taken as they are, so scale them first.

    Parameters
    ----------
    shape : (rows, columns) or "auto"
        With "auto" there are about 5√n neurons and at most 900, in a shape as long as the data's.
    topology : "rectangular" or "hexagonal"
        Whether neurons are packed in squares or in hexagons.
    training : "batch" or "online"
        Whether neurons move once per epoch, or after every row.
    start : "pca" or "random"
        Whether neurons start on the principal plane, or at random rows.
    epochs : int
        Passes over the rows. A large table is trained on a sample of 64 rows per neuron.
    metric, grid_metric : "euclidean", "cityblock" or "chebyshev"
        The distance from a row to a neuron's weights, and between neurons on the lattice.
    neighborhood : "gaussian", "triangular" or "excitation-inhibition"
        How a winner's pull falls with distance on the lattice.
    radius : float, optional
        The neighbourhood's first radius, in neurons. The default is half the longer side.
    rate : float
        The first learning rate of online training.
    decay : "linear", "square-root", "exponential" or "constant"
        How that rate falls.
    prepass : bool
        Whether a run of one epoch prepares the neurons for the real one.
    random_state : int, RandomState or None
        Seeds the samples, a random start, and the order of online training.

    Attributes
    ----------
    weights_ : (rows, columns, d) array
        The place of each neuron among the data.
    positions_ : (rows, columns, 2) array
        The x and y of each neuron on the lattice.
    labels_ : (n,) array
        The winning neuron of each row, counted row by row.

    Examples
    --------
    >>> from volviz import SelfOrganizingMap
    >>> SelfOrganizingMap((1, 2)).fit([[0.0], [1.0], [10.0], [11.0]]).labels_.tolist()
    [0, 0, 1, 1]
    """

    def __init__(
        self,
        shape: tuple[int, int] | Literal["auto"] = (20, 20),
        *,
        topology: Topology = "rectangular",
        training: Training = "batch",
        start: Start = "pca",
        epochs: int = 20,
        metric: Metric = "euclidean",
        grid_metric: Metric = "euclidean",
        neighborhood: Neighborhood = "gaussian",
        radius: float | None = None,
        rate: float = 0.55,
        decay: Decay = "linear",
        prepass: bool = False,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.shape = shape
        self.topology = topology
        self.training = training
        self.start = start
        self.epochs = epochs
        self.metric = metric
        self.grid_metric = grid_metric
        self.neighborhood = neighborhood
        self.radius = radius
        self.rate = rate
        self.decay = decay
        self.prepass = prepass
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Train the map on the rows of `X`.

        Parameters
        ----------
        X : (n, d) array
            Finite numbers.
        y : None
            Ignored, as in every scikit-learn estimator that needs no target.

        Returns
        -------
        SelfOrganizingMap
            This estimator, fitted.

        Examples
        --------
        >>> from volviz import SelfOrganizingMap
        >>> som = SelfOrganizingMap((1, 2)).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> som.weights_.shape
        (1, 2, 1)
        """
        options = self.get_params()
        seed = options.pop("random_state")
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        trained = train_map(validate_data(self, X, dtype=_DTYPES), MapOptions(**options), int(seed))
        self._map = trained
        self.weights_ = trained.weights.reshape(*trained.lattice.shape, -1)
        self.positions_ = trained.lattice.positions.reshape(*trained.lattice.shape, 2)
        self.labels_ = trained.winners
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.int32]:
        """Return the winning neuron of each row of `X`.

        Parameters
        ----------
        X : (n, d) array
            Rows with the fitted columns, on the same scale.

        Returns
        -------
        (n,) array of int
            Neurons, counted row by row: ``divmod(neuron, columns)`` is the row and the column.

        Examples
        --------
        >>> from volviz import SelfOrganizingMap
        >>> som = SelfOrganizingMap((1, 2)).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> som.predict([[2.0], [9.0]]).tolist()
        [0, 1]
        """
        return self._place(X).winners

    def quantization_error(self, X: ArrayLike) -> float:
        """Return the mean distance from a row of `X` to its winner.

        Parameters
        ----------
        X : (n, d) array
            Rows with the fitted columns, on the same scale.

        Returns
        -------
        float
            A distance in the units of `X`, under `metric`.

        Examples
        --------
        >>> from volviz import SelfOrganizingMap
        >>> som = SelfOrganizingMap((1, 2)).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> som.quantization_error(som.weights_[0])  # The neurons themselves.
        0.0
        """
        return self._place(X).quantization_error

    def topographic_error(self, X: ArrayLike) -> float:
        """Return the share of rows of `X` whose two nearest neurons do not touch on the lattice.

        Parameters
        ----------
        X : (n, d) array
            Rows with the fitted columns, on the same scale.

        Returns
        -------
        float
            From 0, for a map without folds, to 1.

        Examples
        --------
        >>> from volviz import SelfOrganizingMap
        >>> som = SelfOrganizingMap((1, 2)).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> som.topographic_error([[2.0], [9.0]])
        0.0
        """
        rows = self._checked(X)
        return self._map.topographic_error(rows)

    def _place(self, X: ArrayLike) -> TrainedMap:
        return place(self._checked(X), self._map.lattice, self._map.weights, self._map.metric)

    def _checked(self, X: ArrayLike) -> NDArray:
        check_is_fitted(self)
        return validate_data(self, X, dtype=_DTYPES, reset=False)
