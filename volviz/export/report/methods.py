"""The methods paragraph: what was done to this table, with its settings, versions and sources."""

import platform
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from volviz.analysis.bodies.shapes import body_shape
from volviz.analysis.clusters.methods import method_of
from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.explain.traits import description
from volviz.analysis.projections.neighbors import MapPlacer
from volviz.analysis.results import Analysis
from volviz.base.errors import counted
from volviz.base.settings import Settings
from volviz.base.version import __version__
from volviz.methods.connected.separation import DISTINCT
from volviz.scene.model import BY_NUMBER, sections

_SOURCES = {
    "Bonald et al. 2018": "Bonald, T., Charpentier, B., Galland, A. and Hollocou, A. (2018). "
    "Hierarchical graph clustering using node pair sampling. Mining and Learning with Graphs.",
    "Campello et al. 2013": "Campello, R. J., Moulavi, D. and Sander, J. (2013). Density-based "
    "clustering based on hierarchical density estimates. doi:10.1007/978-3-642-37456-2_14.",
    "Heckel and Hamann 1998": "Heckel, B. and Hamann, B. (1998). Visualization of cluster "
    "hierarchies. IDAV Publications, University of California, Davis.",
    "Hubert and Arabie 1985": "Hubert, L. and Arabie, P. (1985). Comparing partitions. Journal of "
    "Classification 2, 193–218. doi:10.1007/BF01908075.",
    "Jansson and Johansson 2003": "Jansson, M. and Johansson, J. (2003). Interactive visualization "
    "of statistical data using multidimensional scaling techniques. Linköping University.",
    "McInnes et al. 2018": "McInnes, L., Healy, J. and Melville, J. (2018). UMAP: Uniform manifold "
    "approximation and projection for dimension reduction. arXiv:1802.03426.",
    "Trutschl et al. 2003": "Trutschl, M., Grinstein, G. and Cvek, U. (2003). Intelligently "
    "resolving point occlusion. IEEE Symposium on Information Visualization.",
    "Ventocilla et al. 2020": "Ventocilla, E., Martins, R. M., Paulovich, F. and Riveiro, M. "
    "(2020). Progressive multidimensional projections. doi:10.2312/mlvis.20201099.",
}
_LIBRARIES = {"NumPy": "numpy", "SciPy": "scipy", "Polars": "polars", "Numba": "numba"}
_ALWAYS_STATED = ("clusters", "method", "seed", "scaling", "projection", "coverage")
_NEVER_STATED = (*BY_NUMBER, "database")  # An address may hold a password.


def methods_paragraph(analysis: Analysis) -> str:
    steps = _scaling, _grouping, _drawing, _describing
    return " ".join(sentence for step in steps for sentence in step(analysis))


def references(paragraph: str) -> list[str]:
    """Return the sources that a paragraph cites."""
    cited = [text for citation, text in _SOURCES.items() if citation in paragraph]
    return [*cited, f"The volviz developers. volviz, version {__version__}."]


def versions() -> str:
    libraries = (f"{name} {version(package)}" for name, package in _LIBRARIES.items())
    return ", ".join([f"volviz {__version__}", f"Python {platform.python_version()}", *libraries])


def stated_settings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """Yield the main settings, and any other that is not at its default. Files have no folders."""
    for section, kind in sections():
        for name, value in getattr(analysis.scene, section):
            is_set = value != kind.model_fields[name].get_default(call_default_factory=True)
            if name in _ALWAYS_STATED or (is_set and name not in _NEVER_STATED):
                yield name, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, dict):
        return ",".join(f"{key}={_text(item)}" for key, item in value.items())
    if isinstance(value, Settings):
        return str(dict(value).get("cluster", "a selection"))
    return value.name if isinstance(value, Path) else str(value)


def _scaling(analysis: Analysis) -> Iterator[str]:
    within = " › ".join(analysis.breadcrumbs)
    yield (
        f"The analysis used volviz {__version__} on {analysis.dataset.rows_in_view()} of "
        f"{analysis.table.name}{f', those of {within}' * bool(within)}."
    )
    yield from (note.text for note in analysis.features.plan.summary[:1])
    if left_out := analysis.dataset.rows_left_out(analysis.clusters):
        yield f"Rows with no cluster: {left_out}."
    if analysis.sampled:
        yield f"Fitting and description used a uniform sample of {len(analysis.table):,} rows."


def _grouping(analysis: Analysis) -> Iterator[str]:
    scene, clusters = analysis.scene, analysis.unedited
    found, settings = counted(clusters.tree.n_leaves, "cluster"), scene.clustering
    count = "chosen from the data" if settings.clusters == "auto" else "set by hand"
    if not analysis.is_own_table:
        yield f"The {found} were fitted to another table, and applied to these rows unchanged."
    if clusters.column is not None:
        yield f"The groups are the values of the column {clusters.column}."
    else:
        yield method_of(settings).description.format(found=found)
        yield f"The number was {count}, and the seed was {settings.seed}."
    if analysis.progress is not None:
        steps = counted(analysis.progress.steps, "step")
        yield f"Prototypes stood for the rows, after {steps} (Ventocilla et al. 2020)."
    if edits := scene.current_edits:
        after = counted(analysis.edited.tree.n_leaves, "cluster")
        yield f"{counted(len(edits), 'correction')} by hand then left {after}."
    if analysis.edited.tree.n_leaves > 1:
        yield (
            "A cluster's separation is the depth of the valley of density towards its nearest "
            f"others, from 0 to 1, and it counts as distinct from {DISTINCT}."
        )
    if analysis.is_one_cloud:
        yield f"None does: {ONE_CLOUD}."


def _drawing(analysis: Analysis) -> Iterator[str]:
    scene, layout = analysis.scene, analysis.layout
    if scene.display.mode == "som":
        yield "The picture is a self-organizing map (after Jansson and Johansson 2003)."
        return
    if isinstance(layout.placer, MapPlacer):
        yield (
            "Rows are drawn in a layout that keeps their neighbours (after McInnes et al. 2018), "
            "in which distances and sizes are not to scale."
        )
    elif all(axis.name for axis in layout.axes):
        yield f"Rows are drawn on {', '.join(axis.name for axis in layout.axes)}."
    else:
        yield f"Rows are drawn with the projection {scene.placement.projection}."
    if scene.display.mode != "scatter":
        shape = body_shape(scene).description
        share = f"{scene.bodies.coverage:.0%}"
        yield f"A body is {shape} that holds {share} of its rows (after Heckel and Hamann 1998)."
    elif scene.scatter.jitter == "smart":
        yield "Hidden dots were moved apart by Smart Jitter (Trutschl et al. 2003)."


def _describing(analysis: Analysis) -> Iterator[str]:
    yield (
        "Columns are ranked by Cohen's d: the difference of two groups' means over the root of the "
        "mean of their variances. No p-values are given, because a test is not valid for groups "
        "that were found in the same data."
    )
    if description(analysis).texts:
        yield (
            "Keywords are ranked by p log(p / q), where p is the share of a cluster's rows that "
            "hold the word and q that of all rows."
        )
    if analysis.scene.explain.compare_by is not None:
        yield "Agreement with a category is the adjusted Rand index (Hubert and Arabie 1985)."
