"""Every cluster beside all the others, from one pass over the table."""

from dataclasses import dataclass

import numpy as np

from volviz.analysis.cache import lazy
from volviz.analysis.clusters.model import LEFT_OUT, Clusters
from volviz.analysis.explain.keywords import Words, telling_words
from volviz.analysis.explain.sums import Sums, effect_sizes
from volviz.analysis.explain.traits import Traits, description, group_sizes, words_of
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.table.blocks import Matrix

MOST_KEYWORDS = 8


@dataclass(frozen=True, eq=False)
class Profiles:
    """The sums of some traits in each of some groups, and the groups' words.

    Attributes
    ----------
    groups : the group of each row of the table, or −1
    """

    traits: Traits
    words: Words | None
    groups: Labels
    count: int

    @lazy
    def sizes(self) -> Indices:
        return group_sizes(self.groups, self.count)

    @lazy
    def sums(self) -> Sums:
        return self.traits.sums(self.groups, self.count)

    @lazy
    def effects(self) -> Floats:
        """(groups, traits): each group's effect size against the rest."""
        return effect_sizes(self.sums, self.sums.rest())

    @lazy
    def word_counts(self) -> Matrix:
        assert self.words is not None
        return self.words.counts(self.groups, self.count)

    @lazy
    def keyword_codes(self) -> tuple[Indices, ...]:
        """Each group's keywords, as places in the vocabulary."""
        if self.words is None:
            return (np.empty(0, np.intp),) * self.count
        counts, everyone = self.word_counts, int(self.sizes.sum())
        totals = counts.sum(axis=0)
        return tuple(
            telling_words(
                self.words, counts[[group]].toarray()[0], size, totals, everyone, MOST_KEYWORDS
            )
            for group, size in enumerate(self.sizes)
        )

    def keywords(self, group: int) -> list[str]:
        vocabulary = self.words.vocabulary if self.words else ()
        return [vocabulary[code] for code in self.keyword_codes[group]]


def cluster_profiles(analysis: Analysis, traits: Traits | None = None) -> Profiles:
    """Return the profiles of the leaves, in the rows that meet the conditions."""
    traits, count = traits or description(analysis).telling, analysis.clusters.tree.n_leaves
    return analysis.cached(Profiles, traits, words_of(analysis), kept_leaves(analysis), count)


def unconditioned(analysis: Analysis) -> Analysis:
    scene = analysis.scene
    return (
        analysis.of(scene.model_copy(update={"conditions": ()})) if scene.conditions else analysis
    )


def kept_leaves(analysis: Analysis) -> Labels:
    """Return the leaf of each row, and −1 for a row that fails a condition."""
    return analysis.cached(_kept_leaves, analysis.clusters, analysis.kept)


def _kept_leaves(clusters: Clusters, kept: Mask | None) -> Labels:
    return clusters.labels if kept is None else np.where(kept, clusters.labels, np.int32(LEFT_OUT))
