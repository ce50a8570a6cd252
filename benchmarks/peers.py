"""What a user would run instead of volviz: 50 principal components, UMAP and HDBSCAN."""

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree
from sklearn.cluster import HDBSCAN
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale


def prepared(frame: pl.DataFrame) -> NDArray[np.float64]:
    """Return the standardized columns, cut to 50 components. A vector gives its elements."""
    parts = [
        column.explode().to_numpy().reshape(len(frame), -1) if column.dtype.is_nested() else column
        for column in frame
    ]
    rows = scale(np.column_stack(parts).astype(np.float64))
    return PCA(50, random_state=0).fit_transform(rows) if min(rows.shape) > 50 else rows


def umap_layout(rows: NDArray, seed: int | None = None) -> NDArray:
    from umap import UMAP

    return UMAP(n_components=3, random_state=seed).fit_transform(rows)


def hdbscan(rows: NDArray) -> NDArray[np.intp]:
    """Return HDBSCAN's clusters of at least 1 % of the rows, with noise given to the nearest."""
    model = HDBSCAN(min_cluster_size=max(10, len(rows) // 100), min_samples=10, copy=True)
    labels = model.fit_predict(rows)
    if (labels < 0).all():
        return np.zeros_like(labels)
    return labels[labels >= 0][KDTree(rows[labels >= 0]).query(rows)[1]]


def scanpy_leiden(path: str) -> NDArray[np.intp]:
    """Run the steps of Scanpy's clustering tutorial, up to Leiden and UMAP."""
    import scanpy as sc

    # Scanpy still calls this on what PyNNDescent returns, which is now an array and no matrix.
    sparse.csr_array.getnnz = sparse.csr_array._getnnz
    data = sc.read_h5ad(path)
    sc.pp.normalize_total(data)
    sc.pp.log1p(data)
    sc.pp.highly_variable_genes(data, n_top_genes=2_000)
    sc.tl.pca(data)
    sc.pp.neighbors(data)
    sc.tl.umap(data)
    sc.tl.leiden(data, flavor="igraph", n_iterations=2)
    return data.obs["leiden"].cat.codes.to_numpy()
