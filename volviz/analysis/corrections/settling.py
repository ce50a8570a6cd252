"""Making a scene's names and numbers fit its clusters, after those or its table have changed."""

from dataclasses import replace

import numpy as np

from volviz.analysis.corrections.heirs import heirs_between, inherited
from volviz.analysis.corrections.operations import merged, split
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError, counted
from volviz.methods.clustering.tree import ward_costs
from volviz.scene.model import BY_NUMBER, KEPT_RULES, Scene
from volviz.scene.rules import InCluster, names_rows
from volviz.table.model import Note
from volviz.table.notes import listed


def settled(analysis: Analysis) -> Analysis:
    """Return the analysis in which every name and number means the rows that it was given to."""
    return _with_heirs(_for_changed_table(analysis))


def _with_heirs(analysis: Analysis) -> Analysis:
    if (earlier := analysis.scene.predecessor) is None:
        return analysis
    scene = analysis.scene.model_copy(update={"predecessor": None})
    before, after = analysis.of(earlier), replace(analysis, scene=scene)
    if earlier.current_edits and not scene.current_edits:
        count = scene.clustering.clusters
        if (
            count != "auto"
            and earlier.with_settings(clusters=count).fit_settings == scene.fit_settings
        ):
            after = replace(after, scene=_with_edits_of(scene, _recounted(before, count).scene))
        else:
            edits = counted(len(earlier.edits), "edit")
            after = _noting(
                after, f"The clusters were found afresh, without the {edits} made before."
            )
    return inherited(after, earlier.bodies, heirs_between(before, after))


def _for_changed_table(analysis: Analysis) -> Analysis:
    scene = analysis.scene
    if not scene.data or scene.checksum is None or scene.checksum == analysis.checksum:
        return analysis
    text = f"{scene.data.name} has changed since this scene was saved."
    if scene.fit is None:
        text += " It was clustered afresh, so any names of clusters were dropped."
        scene = _without_names(scene)
    scene = without_listed_rows(scene).model_copy(update={"checksum": None})
    return _noting(replace(analysis, scene=scene), text)


def _without_names(scene: Scene) -> Scene:
    """Return the outermost scene that does not rest on which cluster has which number."""
    scenes = [*scene.ancestors(), scene]
    rests = (s for s in scenes if s.selection and "clustering" in s.selection.dependencies())
    bare = next((found.selecting(None) for found in rests), scene)
    bare = bare.with_settings(**dict.fromkeys([*BY_NUMBER, "compare_with"]))
    parent = bare.parent and _without_names(bare.parent)
    return bare.model_copy(update={"parent": parent, "edits": (), "predecessor": None})


def without_listed_rows(scene: Scene) -> Scene:
    """Return the outermost scene whose selections mean the same in another table, or have none."""
    for outer in scene.ancestors():
        if outer.selection and names_rows(outer.selection):
            return without_listed_rows(outer.on_table(scene.data, scene.reading))
    for name in KEPT_RULES:
        if (rule := scene.value(name)) and names_rows(rule):
            scene = scene.with_settings(**{name: None})
    return scene.selecting(None) if scene.selection and names_rows(scene.selection) else scene


def without_unknown_numbers(analysis: Analysis) -> Analysis:
    """Drop, with a note, what is said of clusters that an automatic count did not give."""
    scene = analysis.scene
    keys = [key for name in BY_NUMBER for key in scene.value(name)]
    keys += [scene.selection.cluster] if isinstance(scene.selection, InCluster) else []
    if not keys or scene.clustering.clusters != "auto" or scene.clustering.labels is not None:
        return analysis
    numbers = [key for key in dict.fromkeys(keys) if key.replace("-", "", 1).isdigit()]
    if not (unknown := [key for key in numbers if analysis.edited.find(key) is None]):
        return analysis
    for name in BY_NUMBER:
        value = scene.value(name)
        known = [key for key in value if key not in unknown]
        scene = scene.with_settings(
            **{name: known if name == "hidden" else {k: value[k] for k in known}}
        )
    if isinstance(scene.selection, InCluster) and scene.selection.cluster in unknown:
        scene = scene.selecting(None)
    found = counted(analysis.edited.tree.n_leaves, "cluster")
    text = f"Found {found}, so what was said of cluster {listed(unknown)} has no effect."
    return _noting(replace(analysis, scene=scene), text)


def _recounted(analysis: Analysis, count: int) -> Analysis:
    """Reach a count by more edits: the closest pair merges, or the widest cluster splits."""
    while (tree := analysis.edited.tree).n_leaves != count:
        sizes, centers = tree.counts[: tree.n_leaves] + 1e-9, tree.centers[: tree.n_leaves]
        if tree.n_leaves > count:
            costs = np.array([ward_costs(sizes, centers, leaf) for leaf in range(len(sizes))])
            analysis = merged(
                analysis, [str(leaf + 1) for leaf in divmod(costs.argmin(), len(sizes))]
            )
            continue
        features = analysis.features
        labels = analysis.edited.labels[features.rows]
        offsets = features.values[labels >= 0] - centers[labels[labels >= 0]].astype(np.float32)
        scatters = np.bincount(labels[labels >= 0], np.einsum("ij,ij->i", offsets, offsets))
        if not scatters.any():
            raise VolvizError(f"There are too few distinct rows for {count:,} clusters.")
        analysis = split(analysis, str(scatters.argmax() + 1))
    return analysis


def _with_edits_of(scene: Scene, other: Scene) -> Scene:
    assert other.fit is not None
    fit = other.fit.model_copy(update={"settings": scene.fit_settings})
    return scene.model_copy(update={"fit": fit, "edits": other.edits, "selection": None})


def _noting(analysis: Analysis, text: str) -> Analysis:
    return replace(analysis, remarks=(*analysis.remarks, Note(text)))
