"""What the heat map shows: which clusters, which columns in what order, and their means."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from volviz.analysis.explain.differences import LEAST_EFFECT
from volviz.analysis.explain.numbers import Numbers
from volviz.analysis.explain.profiles import Profiles, cluster_profiles, unconditioned
from volviz.analysis.explain.sums import Sums, share_sums, side_by_side, standard_scores
from volviz.analysis.explain.traits import WIDE, Description, Trait, Traits, description
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices, Mask
from volviz.base.errors import VolvizError
from volviz.table.columns import Column, scalar_columns
from volviz.table.formats.raw import unique_names

_USUAL_COLUMNS, _MOST_COLUMNS, _MOST_PER_CLUSTER = 48, 150, 6
_MOST_NAMED = 500


@dataclass(frozen=True, eq=False)
class Heatmap:
    """The sums of some traits in each leaf.

    Attributes
    ----------
    dotted : which traits are drawn as dots, whose size is the share of rows above zero
    choice : how the traits were chosen, if these are not all
    """

    traits: tuple[Trait, ...]
    sums: Sums
    sizes: Indices
    dotted: Mask
    choice: str
    is_rescaled: bool


class _Part(NamedTuple):
    traits: list[Trait]
    sums: Sums
    dotted: list[bool]


def heatmap(analysis: Analysis) -> Heatmap:
    described, names = description(analysis), analysis.scene.explain.heatmap_columns
    profiles = cluster_profiles(analysis)
    if names:
        named = tuple(dict.fromkeys(scalar_columns(map(analysis.table.column, names))))
        return analysis.cached(_of_named, profiles, named)
    # The columns stay in place while a condition is dragged.
    whole = cluster_profiles(unconditioned(analysis))
    return analysis.cached(_of_telling, profiles, whole, described)


def heatmap_table(analysis: Analysis) -> pl.DataFrame:
    """Return each cluster's means in the columns' own units, and for counts the shares above 0."""
    shown = heatmap(analysis)
    leaves, sums = range(len(shown.sizes)), shown.sums
    columns = [
        pl.Series("cluster", [leaf + 1 for leaf in leaves], pl.Int32),
        pl.Series("name", [analysis.name(leaf) for leaf in leaves]),
        pl.Series("rows", shown.sizes, pl.Int64),
    ]
    for trait, means in zip(shown.traits, sums.means.T, strict=True):
        series = pl.Series(trait.label, means, nan_to_null=True)
        if trait.kind == "number" and trait.column.kind == "date":
            series = pl.Series(trait.label, [trait.format(mean) or None for mean in means])
        columns.append(series)
    columns += [
        pl.Series(f"{trait.label} (share above zero)", shares, nan_to_null=True)
        for trait, shares, dots in zip(
            shown.traits, sums.shares_above_zero.T, shown.dotted, strict=True
        )
        if dots and trait.kind == "number"
    ]
    names, _ = unique_names(column.name for column in columns)
    return pl.DataFrame([column.alias(name) for column, name in zip(columns, names, strict=True)])


def telling_columns(analysis: Analysis, most: int) -> list[Column]:
    """Return the default heat map's columns that differ most between clusters, in its order."""
    whole, described = cluster_profiles(unconditioned(analysis)), description(analysis)
    shown = analysis.cached(_of_telling, whole, whole, described)
    if not shown.traits:
        return []
    scores = np.nan_to_num(standard_scores(shown.sums, shown.sums.pooled()))
    ranks = (-scores).argsort(axis=1).argsort(axis=1)[np.argsort(-shown.sizes, kind="stable")]
    turns = (ranks * len(ranks) + np.arange(len(ranks))[:, None]).min(axis=0)
    places = [place for place in np.argsort(turns) if shown.traits[place].kind != "word"]
    kept = set(list(dict.fromkeys(shown.traits[place].column for place in places))[:most])
    return [column for column in dict.fromkeys(t.column for t in shown.traits) if column in kept]


def _of_named(profiles: Profiles, columns: tuple[Column, ...]) -> Heatmap:
    parts = []
    for column in columns:
        if column.name in profiles.traits.places:  # It keeps the scaling of the clustered ones.
            parts.append(_part(profiles, profiles.traits.places[column.name]))
        elif column.kind == "text":
            raise VolvizError(f'"{column.name}" is free text, so the heat map has no mean for it.')
        else:
            column = column.as_labels
            is_category = column.kind == "category"
            traits = Traits((), (column,)) if is_category else Traits((Numbers([column]),))
            own = Profiles(traits, None, profiles.groups, profiles.count)
            parts.append(_part(own, np.arange(len(traits.each))))
        if sum(len(part.traits) for part in parts) > _MOST_NAMED:
            raise VolvizError(f"The heat map has room for {_MOST_NAMED} columns or levels.")
    return _joined(profiles, parts, "")


def _of_telling(profiles: Profiles, whole: Profiles, described: Description) -> Heatmap:
    count, choices = len(whole.traits.each), []
    codes, noun = (
        np.empty(0, np.intp),
        "columns and levels" if whole.traits.categories else "columns",
    )
    if described.is_embedding or count <= 2:
        codes = _in_turns(whole, whole.keyword_codes, _USUAL_COLUMNS)
        choices += ["each cluster's keywords"] * bool(len(codes))
    if count <= WIDE:
        places = _related_order(whole.sums)
    else:
        effects = whole.effects
        best = np.argsort(-effects, axis=1, kind="stable")[:, : 2 * _MOST_PER_CLUSTER]
        ranked = [row[own[row] >= LEAST_EFFECT] for row, own in zip(best, effects, strict=True)]
        places = _in_turns(whole, ranked, _USUAL_COLUMNS // (2 if len(codes) else 1))
        if len(places):
            choices.append(f"the {len(places)} most telling of {count:,} {noun}")
        else:
            places = np.arange(WIDE)
            choices.append(f"the first {WIDE} of {count:,} {noun}, as none sets a cluster apart")
    parts = [_part(profiles, places)]
    if len(codes) and profiles.words is not None:
        words = [Trait(described.texts[0], profiles.words.vocabulary[c], "word") for c in codes]
        sums = share_sums(profiles.word_counts[:, codes].toarray(), profiles.sizes)
        parts.insert(0, _Part(words, sums, [True] * len(words)))
    return _joined(profiles, parts, ", and ".join(choices))


def _part(profiles: Profiles, places: Indices) -> _Part:
    traits = profiles.traits
    dotted = [numbers.are_counts for numbers in traits.numbers for _ in numbers.columns]
    return _Part(
        [traits.each[place] for place in places],
        profiles.sums.of_columns(places),
        [place >= len(dotted) or dotted[place] for place in places],
    )


def _joined(profiles: Profiles, parts: list[_Part], choice: str) -> Heatmap:
    return Heatmap(
        traits=tuple(trait for part in parts for trait in part.traits),
        sums=side_by_side([part.sums for part in parts]),
        sizes=profiles.sizes,
        dotted=np.array([dots for part in parts for dots in part.dotted], bool),
        choice=choice,
        is_rescaled=profiles.traits.is_rescaled,
    )


def _in_turns(
    profiles: Profiles, ranked: list[Indices] | tuple[Indices, ...], most: int
) -> Indices:
    """Let the clusters, largest first, each take their best free trait, round after round.

    The result is in the order of the tree, so each cluster's traits lie side by side.
    """
    rounds = int(np.clip(most // profiles.count, 1, _MOST_PER_CLUSTER))
    owners: dict[int, int] = {}
    for _ in range(rounds):
        for leaf in np.argsort(-profiles.sizes, kind="stable").tolist():
            free = next((place for place in ranked[leaf].tolist() if place not in owners), None)
            if free is not None and len(owners) < _MOST_COLUMNS:
                owners[free] = leaf
    return np.array(sorted(owners, key=owners.__getitem__), np.intp)


def _related_order(sums: Sums) -> Indices:
    """Order columns so that neighbours rise and fall in the same clusters."""
    scores = np.nan_to_num(standard_scores(sums, sums.pooled())).T
    if len(scores) < 3:
        return np.arange(len(scores))
    from scipy.cluster import hierarchy  # It is slow to import.
    from scipy.spatial.distance import pdist

    distances = pdist(scores)
    return hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))
