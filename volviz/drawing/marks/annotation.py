"""The legend and the caption, which say what a picture shows and what it leaves out."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.colors import css
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.layout import Layout
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.base.errors import counted
from volviz.drawing.marks.bodies import body_names, tints_rows
from volviz.drawing.marks.guides import guide_shapes
from volviz.drawing.marks.picked_row import picked_row_marks
from volviz.drawing.marks.rows import chosen_scale, drawn_rows, row_dots, sampling_fact
from volviz.drawing.picture import THEMES, Dots, Legend, Name, Picture, Shape, Swatch
from volviz.scene.rules import InCluster, OneOf, Range
from volviz.table.features.matrix import FeatureMatrix

_MOST_SWATCHES, _MOST_LEVELS = 24, 3
_INDENT = "\N{EN SPACE}"


def cluster_picture(
    analysis: Analysis,
    shapes: Sequence[Shape],
    *,
    legends: Sequence[Legend] | None = None,
    caption: Sequence[str] | None = None,
    dots: Dots | None = None,
    layout: Layout | None = None,
    names: tuple[Name, ...] | None = None,
) -> Picture:
    """Complete a mode's shapes with the rows, the axes, names, a legend and a caption."""
    display, layout = analysis.scene.display, layout or analysis.layout
    guides = guide_shapes(layout.guides, THEMES[display.theme]) if layout.guides else ()
    if dots is None and display.show_rows:
        dots = _default_dots(analysis)
    legends = (
        [cluster_legend(analysis, not tints_rows(analysis))] if legends is None else [*legends]
    )
    if dots and (scale := chosen_scale(analysis)):
        legends.append(scale.legend)
    if caption is None:
        caption = [body_fact(analysis)]
    first, picked = analysis.first_view(layout), picked_row_marks(analysis, layout, dots)
    return Picture(
        shapes=(*shapes, *guides, *picked, *([dots] if dots else [])),
        axes=layout.axes,
        theme=THEMES[display.theme],
        title=picture_title(analysis),
        legends=tuple(legends),
        caption=(*row_facts(analysis), *caption, *_stage_facts(analysis, dots)),
        pick=partial(_pick_body, analysis),
        home=first.angles,
        names=body_names(analysis) if names is None else names,
        boxed=layout.boxed,
        extent=first.extent,
    )


def _default_dots(analysis: Analysis) -> Dots:
    """Return the prototypes of a progressive analysis, unless a column colours the rows."""
    if analysis.progress is None or tints_rows(analysis):
        return row_dots(analysis, drawn_rows(analysis))
    from volviz.drawing.marks.prototypes import prototype_dots  # SciPy is slow to import.

    return prototype_dots(analysis, analysis.progress.prototypes)


def body_fact(analysis: Analysis) -> str:
    share = f"{analysis.scene.bodies.coverage:.0%}"
    if analysis.progress is not None:
        return f"each body holds about {share} of its rows"
    if analysis.sampled and not analysis.shapes.of_every_row:
        return f"each body holds {share} of its sampled rows"
    return f"each body holds {share} of its rows"


def _pick_body(analysis: Analysis, origin: Floats, direction: Floats) -> InCluster | None:
    node = analysis.bodies.node_on_line(origin, direction)
    return None if node is None else InCluster(cluster=analysis.clusters.keys[node])


def picture_title(analysis: Analysis) -> str:
    title = analysis.scene.display.title
    parts = [analysis.table.name if title is None else title, *analysis.breadcrumbs]
    return " › ".join(parts) if parts[0] else ""


def cluster_legend(analysis: Analysis, colored: bool = True) -> Legend:
    clusters, counts = analysis.clusters, analysis.clusters.tree.counts
    level = clusters.tree.level(analysis.level)
    hidden = hidden_leaves(clusters, analysis.scene.bodies.hidden)
    nodes = [node for node in level if not hidden[clusters.tree.leaves_under(node)].all()]
    largest = set(sorted(nodes, key=lambda node: -counts[node])[:_MOST_SWATCHES])
    lines = _under_named_parents(analysis, [node for node in nodes if node in largest])
    swatches = [
        Swatch(
            css(analysis.colors[node]) * (colored and node in largest),
            _INDENT * depth + analysis.name(node),
            _size(analysis, node),
        )
        for node, depth in lines.items()
    ]
    if len(nodes) > len(largest):
        swatches.append(Swatch("", f"and {len(nodes) - len(largest):,} smaller"))
    title = analysis.scene.clustering.labels or counted(len(level), "cluster")
    sizes = tuple(float(counts[node]) for node in lines)
    return Legend(title, tuple(swatches), unlisted=len(nodes) - len(largest), sizes=sizes)


def _under_named_parents(analysis: Analysis, nodes: list[int]) -> dict[int, int]:
    """Return the nodes, each after its named ancestors, with how many of those it has."""
    clusters, names = analysis.clusters, analysis.scene.bodies.names
    lines: dict[int, int] = {}
    for node in nodes:
        above = [
            parent for parent in clusters.tree.path(node)[:-1] if clusters.keys[parent] in names
        ]
        lines |= {found: depth for depth, found in enumerate([*above, node])}
    return lines


def _size(analysis: Analysis, node: int) -> str:
    if analysis.kept is None:
        return node_size(analysis.clusters, node)
    return analysis.dataset.how_many(
        int(np.count_nonzero(analysis.kept & analysis.clusters.mask(node)))
    )


def _filled_values(features: FeatureMatrix) -> int:
    gappy = (column for column in features.columns if column.missing and features.scaler.most_gaps)
    return sum(int(np.isnan(column.values[features.rows]).sum()) for column in gappy)


def row_facts(analysis: Analysis, without_cluster: str = "left out") -> list[str]:
    """Return which rows take part: every picture's caption starts with this."""
    scene, progress = analysis.scene, analysis.progress
    facts = [
        analysis.dataset.rows_in_view()
        + (f" of {analysis.dataset.file_rows:,}" if scene.parent else "")
    ]
    if analysis.sampled:
        counts = "" if analysis.clusters.is_estimated else ", with the clusters counted on all"
        facts.append(f"shown by a uniform sample of {len(analysis.table):,}{counts}")
    if progress is not None:
        seen = min(progress.rows_drawn, len(analysis.features.rows))
        state = "settled" if progress.settled else "not settled"
        facts.append(f"step {progress.steps:,}, {counted(seen, 'row')} seen, {state}")
    if left_out := analysis.dataset.rows_left_out(analysis.clusters):
        unlabelled = (analysis.clusters.labels[analysis.features.rows] < 0).any()
        reason = "in no cluster" if unlabelled else f"{without_cluster} for missing values"
        facts.append(f"{left_out} {reason}")
    if filled := analysis.cached(_filled_values, analysis.features):
        facts.append(f"{analysis.dataset.how_many(filled, 'missing value')} filled in")
    if analysis.kept is not None:
        ranges = " and ".join(
            _range_text(analysis, rule) if isinstance(rule, Range) else _levels_text(analysis, rule)
            for rule in scene.conditions
        )
        shown = analysis.dataset.how_many(int(np.count_nonzero(analysis.shown)))
        facts.append(f"{shown} meet the condition {ranges}")
    if scene.bodies.hidden:
        hidden = (analysis.name(analysis.clusters.node(key)) for key in scene.bodies.hidden)
        facts.append(f"hidden: {', '.join(hidden)}")
    if analysis.selected is not None:
        facts.append(
            f"{analysis.dataset.how_many(int(np.count_nonzero(analysis.selected)))} selected"
        )
    return facts


def _levels_text(analysis: Analysis, rule: OneOf) -> str:
    column, ticked = analysis.column(rule.column).as_labels, set(rule.values)
    kept = [*rule.values, *["missing"] * rule.missing]
    dropped = [level for level in column.levels if level not in ticked]
    dropped += ["missing"] * (column.missing > 0 and not rule.missing)
    if column.levels and not dropped:
        return f"{column.name} is anything"
    is_negated = 0 < len(dropped) < len(kept)
    levels = dropped if is_negated else kept
    more = [f"{len(levels) - _MOST_LEVELS:,} more"] * (len(levels) > _MOST_LEVELS)
    listed = " or ".join(levels[:_MOST_LEVELS] + more) or "nothing"
    return f"{column.name} is {'not ' * is_negated}{listed}"


def _range_text(analysis: Analysis, rule: Range) -> str:
    column = analysis.column(rule.column)
    low, high = (None if end is None else column.format(end) for end in (rule.low, rule.high))
    if low is None and high is None:
        return f"{column.name} is {'out of every range' if rule.outside else 'known'}"
    if low is None or high is None:
        signs = ("<", ">") if rule.outside else ("≥", "≤")
        return f"{column.name} {signs[low is None]} {high if low is None else low}"
    return f"{column.name} {'outside' if rule.outside else 'from'} {low} to {high}"


def _stage_facts(analysis: Analysis, dots: Dots | None) -> list[str]:
    layout, shown = analysis.layout, analysis.shown
    facts = [*[ONE_CLOUD] * analysis.is_one_cloud, *layout.facts]
    framed = int(np.count_nonzero(shown & layout.framed))
    if dots and dots.rows is None and analysis.progress is not None:
        facts.append("dots are prototypes, sized by their share of the rows")
    elif dots and len(dots.positions) < framed:
        facts.append(sampling_fact(analysis, len(dots.positions)))
    frame = "box" if layout.boxed else "picture"
    if outside := int(np.count_nonzero(shown & layout.placed)) - framed:
        facts.append(f"{analysis.dataset.how_many(outside, 'far row')} outside the {frame}")
    if unplaced := int(np.count_nonzero(shown & ~layout.placed & (analysis.clusters.labels >= 0))):
        facts.append(
            f"{analysis.dataset.how_many(unplaced)} not drawn for a missing value on an axis"
        )
    if layout.flat:
        facts.append("flat picture")
    return facts
