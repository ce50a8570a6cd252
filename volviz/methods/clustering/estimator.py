"""The cluster hierarchy as a scikit-learn estimator."""

import warnings
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from volviz.base.errors import VolvizError
from volviz.methods.clustering.growth import SAMPLE_SIZE, Fit, grow_hierarchy
from volviz.methods.clustering.model_file import Model, read_model, write_model
from volviz.methods.clustering.partition import Reassign

_DTYPES = [np.float64, np.float32]


class ClusterHierarchy(ClusterMixin, BaseEstimator):
    """Clusters found by splitting top-down, and joined bottom-up into a tree.

    The method is that of Heckel and Hamann, "Visualization of Cluster Hierarchies" (1998).
    Distances are Euclidean and columns are taken as they are, so scale them first.

    Parameters
    ----------
    n_clusters : int or "auto"
        The number of leaves. "auto" finds up to 120 distinct groups, and gives data that has none
        a handful of parts.
    reassign : "local", "partition" or "global"
        Which rows may move after a split: those of the split leaf and its Gabriel neighbours, those
        of the split leaf alone, or all. With "partition" the splits themselves are the tree.
    refine : bool
        Whether to let rows settle and to repair poor splits. False is the paper's algorithm.
    max_error : float, optional
        Stop splitting once the rows' distances to their centres add up to no more than this. With
        ``n_clusters="auto"`` it alone decides the count.
    pca_threshold : int, optional
        Split a leaf of more rows than this along its widest column, not its principal axis.
    sample_size : int or None
        A table of more rows is grown on a sample of this size, and then every row is assigned.
        None uses every row throughout.
    random_state : int, RandomState or None
        Seeds the sample. Nothing else is random.

    Attributes
    ----------
    labels_ : (n,) array
        The leaf of each row.
    cluster_centers_ : (n_clusters_, d) array
        The centre of each leaf.
    linkage_ : (n_clusters_ − 1, 4) array
        The tree over the leaves, in SciPy's format.
    n_clusters_ : int
        The number of leaves.
    error_ : float
        The weighted sum of the rows' distances to their centres.

    Examples
    --------
    >>> from volviz import ClusterHierarchy
    >>> ClusterHierarchy(2).fit([[0.0], [1.0], [10.0], [11.0]]).labels_.tolist()
    [0, 0, 1, 1]
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        reassign: Reassign = "local",
        refine: bool = True,
        max_error: float | None = None,
        pca_threshold: int | None = None,
        sample_size: int | None = SAMPLE_SIZE,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.reassign = reassign
        self.refine = refine
        self.max_error = max_error
        self.pca_threshold = pca_threshold
        self.sample_size = sample_size
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Cluster the rows of `X`.

        Parameters
        ----------
        X : (n, d) array
            Finite numbers.
        y : None
            Ignored, as in every scikit-learn estimator that needs no target.
        sample_weight : (n,) array, optional
            A row of weight 2 counts as two rows.

        Returns
        -------
        ClusterHierarchy
            This estimator, fitted.

        Warns
        -----
        ConvergenceWarning
            If there are fewer distinct rows than `n_clusters`.

        Examples
        --------
        >>> from volviz import ClusterHierarchy
        >>> model = ClusterHierarchy(2).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> model.cluster_centers_.tolist()
        [[0.5], [10.5]]
        """
        options = self.get_params()
        seed = options.pop("random_state")
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        fit = grow_hierarchy(
            validate_data(self, X, dtype=_DTYPES, ensure_all_finite=False),  # Growing checks that.
            sample_weight=None if sample_weight is None else np.asarray(sample_weight),
            seed=int(seed),
            **options,
        )
        if fit.shortfall:
            warnings.warn(fit.shortfall, ConvergenceWarning, stacklevel=2)
        return self._adopt(fit)

    def predict(self, X: ArrayLike) -> NDArray[np.int32]:
        """Return the leaf of each row of `X`.

        On the fitted rows this is `labels_`, except with ``refine=False`` and a strategy other than
        "partition", which stops before every row has reached its nearest centre.

        Parameters
        ----------
        X : (n, d) array
            Rows with the fitted columns, on the same scale.

        Returns
        -------
        (n,) array of int
            Leaves, counted from 0.

        Examples
        --------
        >>> from volviz import ClusterHierarchy
        >>> model = ClusterHierarchy(2).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> model.predict([[2.0], [9.0]]).tolist()
        [0, 1]
        """
        check_is_fitted(self)
        return self._fit.regions.assign(validate_data(self, X, dtype=_DTYPES, reset=False))[0]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model to a versioned file of plain arrays.

        Parameters
        ----------
        path : str or path
            The file to write, which is a ZIP in NumPy's .npz format.

        Examples
        --------
        >>> from volviz import ClusterHierarchy
        >>> model = ClusterHierarchy(2).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> model.save("model.npz")
        """
        check_is_fitted(self)
        options = self.get_params()
        if not isinstance(self.random_state, Integral):
            options["random_state"] = None
        names = getattr(self, "feature_names_in_", None)
        write_model(Model(self._fit, options, None if names is None else list(names)), Path(path))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Return the model that `save` wrote. Loading never runs code from the file.

        Parameters
        ----------
        path : str or path
            The file to read.

        Returns
        -------
        ClusterHierarchy
            The fitted estimator.

        Raises
        ------
        VolvizError
            If the file is not such a model, or needs a newer volviz.

        Examples
        --------
        >>> from volviz import ClusterHierarchy
        >>> model = ClusterHierarchy(2).fit([[0.0], [1.0], [10.0], [11.0]])
        >>> model.save("model.npz")
        >>> ClusterHierarchy.load("model.npz").predict([[9.0]]).tolist()
        [1]
        """
        model = read_model(Path(path))
        estimator = cls()
        if unknown := model.options.keys() - estimator.get_params().keys():
            raise VolvizError(f'{path} has an option that this volviz lacks: "{min(unknown)}".')
        estimator.set_params(**model.options)
        if model.columns is not None:
            estimator.feature_names_in_ = np.array(model.columns, object)
        return estimator._adopt(model.fit)

    def _adopt(self, fit: Fit) -> Self:
        self._fit = fit
        self.labels_ = fit.labels
        self.cluster_centers_ = fit.regions.centers
        self.linkage_ = fit.tree.linkage
        self.n_clusters_, self.n_features_in_ = fit.regions.centers.shape
        self.error_ = fit.error
        return self
