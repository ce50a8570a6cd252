"""Comparisons: the selection with another group, and the clusters with a category."""

from typing import Any

import numpy as np

from volviz.analysis.colors import css
from volviz.analysis.explain.crosstab import Crosstab, crosstab
from volviz.analysis.explain.differences import Contrast, Group, full_contrast, scene_groups
from volviz.analysis.explain.distributions import histograms
from volviz.analysis.explain.traits import description
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.drawing.marks.rows import NO_VALUE
from volviz.scene.rules import And, Combination, InCluster, OneOf
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component

_PAGE_SIZE = 24
_MOST_VALUES, _MOST_CLUSTERS = 100, 200
_VALUES_IN_VIEW = 8
_SELECTION_COLOR = "#f29322"


class ComparePanel(Panel):
    place = "dock"
    order = 17
    title = "Compare"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._page = 0
        self._paged: object = None  # The two groups that the page is of.
        self.state.compare = None

    def layout(self) -> None:
        component("volviz-compare", when="compare", compare="compare", settings="settings")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        clusters, settings = analysis.clusters, analysis.scene.explain
        categories = [column.name for column in description(analysis).categories]
        other = settings.compare_with
        state: dict[str, Any] = {
            "clusters": [
                {"key": clusters.keys[node], "name": analysis.name(node)}
                for node in range(max(clusters.tree.root, 1))
            ],
            "first": None if analysis.focus is None else clusters.keys[analysis.focus],
            "second": other.cluster if isinstance(other, InCluster) else other and "kept",
            "categories": list(dict.fromkeys(filter(None, [*categories, settings.compare_by]))),
        }
        if settings.compare_by is not None:
            state["crosstab"] = _crosstab(analysis, crosstab(analysis, settings.compare_by))
        elif groups := scene_groups(analysis):
            page = self._page if self._paged == (analysis.scene.selection, other) else 0
            state["groups"] = _groups(analysis, groups, full_contrast(analysis, *groups), page)
        return {"compare": state}

    @action
    def turn_comparison(self, page: int) -> None:
        scene = self.session.scene
        self._page, self._paged = page, (scene.selection, scene.explain.compare_with)
        self.session.refresh()

    @action
    def keep_selection(self) -> None:
        """Make the selection the group that later ones are compared with."""
        if (selection := self.session.scene.selection) is None:
            raise VolvizError("Select some rows first, then keep them to compare others with.")
        self.bench.change({"compare_with": selection})

    @action
    def name_by_category(self) -> None:
        shown = self.session.shown
        if (column := shown.scene.explain.compare_by) is not None:
            self.bench.change({"names": shown.scene.bodies.names | crosstab(shown, column).names()})

    @action
    def pick_count(self, key: str | None, value: str | None, how: Combination | None) -> None:
        """Select the rows with a value, or with none, in one cluster or in all."""
        if (column := self.session.scene.explain.compare_by) is not None:
            rule = OneOf(
                column=column, values=(value,) * (value is not None), missing=value is None
            )
            self.bench.select(And(rules=(InCluster(cluster=key), rule)) if key else rule, how)


def _groups(
    analysis: Analysis, groups: tuple[Group, Group], contrast: Contrast, page: int
) -> dict[str, Any]:
    total = len(contrast.order) if all(len(group.rows) for group in groups) else 0
    pages = max(-(-total // _PAGE_SIZE), 1)
    page = int(np.clip(page, 0, pages - 1))
    found = contrast.differences(contrast.order[:total][page * _PAGE_SIZE :][:_PAGE_SIZE])
    shapes = histograms(description(analysis), [item.trait for item in found], groups)
    notes = ["Ranked by effect size (Cohen's d)"]
    if description(analysis).telling.is_rescaled:
        notes.append(f"after the scaling {analysis.features.scaling}")
    if contrast.sample:
        notes.append(f"on a sample of {contrast.sample:,} rows of each")
    if both := int(np.count_nonzero(groups[0].mask & groups[1].mask)):
        notes.append(f"{analysis.dataset.how_many(both, 'row')} in both")
    colors = _SELECTION_COLOR if analysis.focus is None else css(analysis.colors[analysis.focus])
    return {
        "sides": [
            {"title": g.title, "size": analysis.dataset.how_many(len(g.rows)), "color": color}
            for g, color in zip(groups, (colors, css(NO_VALUE)), strict=True)
        ],
        "page": page,
        "pages": pages,
        "note": ", ".join(notes),
        "differences": [
            {
                "label": item.trait.quoted,
                "column": None if item.trait.kind == "word" else item.trait.column.name,
                "effect": item.effect,
                "figures": item.figures,
                "histograms": shapes[item.trait].round(4).tolist()
                if item.trait in shapes
                else None,
                "shares": None if item.trait in shapes else [item.mean, item.other_mean],
            }
            for item in found
        ],
    }


def _crosstab(analysis: Analysis, table: Crosstab) -> dict[str, Any]:
    counts, form = table.counts, analysis.scene.explain.compare_as
    leaves = np.sort(np.argsort(-counts.sum(axis=1), kind="stable")[:_MOST_CLUSTERS])
    values = table.listed_values(_MOST_VALUES)
    shares, texts = table.shares(form), table.texts(form, values)
    notes = ["counted in the sample"] * analysis.sampled
    if len(values) < len(table.values):
        notes.append(f"the {len(values)} commonest of {len(table.values):,} values")
    if len(leaves) < len(counts):
        notes.append(f"the {len(leaves)} largest of {len(counts):,} clusters")
    return {
        "values": [{"label": table.values[v], "missing": table.is_missing(v)} for v in values],
        "rows": [
            {
                "key": analysis.clusters.keys[leaf],
                "name": analysis.name(leaf),
                "color": css(analysis.colors[leaf]),
                "shares": shares[leaf, values].round(3).tolist(),
                "cells": texts[leaf],
                "mix": table.mix_in_words(leaf, 1),
            }
            for leaf in leaves
        ],
        "is_wide": len(values) > _VALUES_IN_VIEW,
        "adjusted_rand": None if np.isnan(table.adjusted_rand) else table.adjusted_rand,
        "note": ", ".join(notes),
    }
