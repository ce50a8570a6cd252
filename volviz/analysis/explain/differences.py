"""Two groups of rows, compared column by column."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from volviz.analysis.cache import lazy
from volviz.analysis.explain.keywords import telling_words
from volviz.analysis.explain.profiles import MOST_KEYWORDS, cluster_profiles, kept_leaves
from volviz.analysis.explain.sums import Sums, effect_sizes, share_sums, side_by_side
from volviz.analysis.explain.traits import WIDE, Trait, Traits, description, words_of
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.scene.rules import InCluster, Pinned, Rule
from volviz.table.features.column_group import sample_rows

LEAST_EFFECT = 0.2  # Cohen's "small".

_MOST_CELLS, _LEAST_ROWS = 2_000_000, 5_000  # That are read for each side of a comparison.


@dataclass(frozen=True, eq=False)
class Group:
    """Rows that meet the conditions. If they are whole clusters, `leaves` says which."""

    title: str
    mask: Mask
    leaves: Mask | None = None

    @lazy
    def rows(self) -> Indices:
        return np.flatnonzero(self.mask)


class Difference(NamedTuple):
    """How one trait differs. The means of a level or a word are the shares of rows that have it."""

    trait: Trait
    effect: float
    mean: float
    other_mean: float

    @property
    def name(self) -> str:
        return self.trait.column.name

    @property
    def what(self) -> str:
        """Such as "high depth" or "site: north"."""
        trait = self.trait
        if trait.kind != "number":
            return trait.quoted if self.effect > 0 else f"seldom {trait.quoted}"
        lower, higher = ("early", "late") if trait.column.kind == "date" else ("low", "high")
        return f"{higher if self.effect > 0 else lower} {trait.label}"

    @property
    def figures(self) -> tuple[str, str]:
        return self.trait.format(self.mean), self.trait.format(self.other_mean)

    @property
    def phrase(self) -> str:
        return f"{self.what} ({' against '.join(self.figures)})"


@dataclass(frozen=True, eq=False)
class Contrast:
    """Some traits, and their sums in two groups.

    Attributes
    ----------
    sample : the most rows of a group that were read, if that is not all of them
    """

    traits: tuple[Trait, ...]
    sums: Sums
    sample: int | None = None

    @lazy
    def effects(self) -> Floats:
        return effect_sizes(self.sums[:1], self.sums[1:])[0]

    @lazy
    def order(self) -> Indices:
        """The traits by the size of their effect. A category is there once, by its best level."""
        order = np.argsort(-np.abs(self.effects), kind="stable")
        best: dict[str, int] = {}
        for place in np.argsort(-self.effects, kind="stable").tolist():
            if self.traits[place].kind == "level":
                best.setdefault(self.traits[place].column.name, place)
        listed = np.array([trait.kind != "level" for trait in self.traits], bool)
        listed[list(best.values())] = True
        return order[listed[order]]

    def differences(self, places: Indices) -> list[Difference]:
        means = self.sums.of_columns(places).means.T.tolist()
        return [
            Difference(self.traits[place], float(self.effects[place]), *pair)
            for place, pair in zip(places, means, strict=True)
        ]

    def strongest(self, most: int) -> list[Difference]:
        places = self.order[np.abs(self.effects[self.order]) >= LEAST_EFFECT]
        telling = strengths(self.effects)[places]
        return self.differences(places[np.argsort(-telling, kind="stable")[:most]])


def strengths(effects: Floats) -> Floats:
    """Return how much each trait tells of a group. Of very many, those that it lacks tell less."""
    return np.maximum(effects, -effects * (0.5 if effects.shape[-1] > WIDE else 1))


def cluster_group(analysis: Analysis, node: int) -> Group:
    tree, leaves = analysis.clusters.tree, np.zeros(analysis.clusters.tree.n_leaves, bool)
    leaves[tree.leaves_under(node)] = True
    return Group(analysis.name(node), np.append(leaves, False)[kept_leaves(analysis)], leaves)


def rule_group(analysis: Analysis, rule: Rule, title: str) -> Group:
    """Return a cluster under its own name, or else the shown rows that meet a rule."""
    if isinstance(rule, InCluster):
        return cluster_group(analysis, analysis.clusters.node(rule.cluster))
    if isinstance(rule, Pinned) and isinstance(rule.rule, InCluster):
        title = f"Former cluster {rule.rule.cluster}"
    return Group(title, analysis.matching(rule) & analysis.shown)


def rest_of(analysis: Analysis, group: Group) -> Group:
    mask = (kept_leaves(analysis) >= 0) & ~group.mask
    return Group("the rest", mask, None if group.leaves is None else ~group.leaves)


def scene_groups(analysis: Analysis) -> tuple[Group, Group] | None:
    """Return the selection and what the scene compares it with, or None without a selection."""
    selection, other = analysis.scene.selection, analysis.scene.explain.compare_with
    if selection is None:
        return None
    first = rule_group(analysis, selection, "Selection")
    if other is None:
        return first, rest_of(analysis, first)
    return first, rule_group(analysis, other, "Kept selection")


def contrast(
    analysis: Analysis, first: Group, second: Group, traits: Traits, *, exact: bool = False
) -> Contrast:
    """Compare two groups, which may overlap. Whole clusters need no pass of their own.

    Other groups are sampled if they are large, unless the result must be `exact`.
    """
    # A condition that is dragged would ask for a pass over every row at each step.
    if first.leaves is not None and second.leaves is not None and analysis.kept is None:
        sums = cluster_profiles(analysis, traits).sums
        sides = [sums.pooled(first.leaves), sums.pooled(second.leaves)]
        return Contrast(traits.each, Sums(np.concatenate([s.values for s in sides], axis=1)))
    most = len(first.mask) if exact else max(_MOST_CELLS // traits.cost, _LEAST_ROWS)
    rows = [sample_rows(group.rows, most) for group in (first, second)]
    parts = traits.sums(_parts(len(first.mask), *rows), 3).values
    is_sample = max(len(first.rows), len(second.rows)) > most
    return Contrast(traits.each, Sums(parts[:, :2] + parts[:, 2:]), most if is_sample else None)


def word_contrast(analysis: Analysis, first: Group, second: Group, *, both: bool) -> Contrast:
    """Compare the keywords of the first group, or of `both`, in every one of their rows."""
    sizes = np.array([len(first.rows), len(second.rows)])
    if (words := words_of(analysis)) is None:
        return Contrast((), share_sums(np.zeros((2, 0)), sizes))
    hits = np.array([words.hits(first.mask), words.hits(second.mask)])
    codes = np.concatenate(
        [
            telling_words(words, hits[side], sizes[side], hits.sum(0), sizes.sum(), MOST_KEYWORDS)
            for side in range(1 + both)
        ]
    )
    column = description(analysis).texts[0]
    traits = tuple(Trait(column, words.vocabulary[code], "word") for code in codes)
    return Contrast(traits, share_sums(hits[:, codes], sizes))


def full_contrast(
    analysis: Analysis, first: Group, second: Group, *, exact: bool = False
) -> Contrast:
    """Compare every number and category of the table, and the two groups' keywords."""
    described = description(analysis)
    parts = [
        contrast(analysis, first, second, described.telling, exact=exact),
        contrast(analysis, first, second, described.others, exact=exact),
        word_contrast(analysis, first, second, both=True),
    ]
    return Contrast(
        tuple(trait for part in parts for trait in part.traits),
        side_by_side([part.sums for part in parts]),
        min((part.sample for part in parts if part.traits and part.sample), default=None),
    )


def _parts(length: int, first: Indices, second: Indices) -> Labels:
    """Return 0 for a row of the first alone, 1 for the second, 2 for both, and else −1."""
    parts = np.full(length, -1, np.int32)
    parts[first] += 1
    parts[second] += 2
    return parts
