"""One line on each cluster, for the printed summary and for Python."""

from typing import NamedTuple

import numpy as np

from volviz.analysis.explain.differences import LEAST_EFFECT, Difference, rule_group, strengths
from volviz.analysis.explain.names import suggested_names
from volviz.analysis.explain.profiles import Profiles, cluster_profiles
from volviz.analysis.explain.sums import Sums, effect_sizes
from volviz.analysis.results import Analysis

_MOST_DIFFERENCES = 3


class Overview(NamedTuple):
    """`differences` are from the rest, or from the group that the scene compares with."""

    suggestion: str
    keywords: list[str]
    differences: list[Difference]


def overviews(analysis: Analysis) -> list[Overview]:
    """Return one for each leaf. No cluster costs a pass of its own."""
    profiles, names = cluster_profiles(analysis), suggested_names(analysis)
    others = _others(analysis, profiles)
    effects = effect_sizes(profiles.sums, others)
    means, other_means = profiles.sums.means, np.broadcast_to(others.means, effects.shape)
    traits = profiles.traits.each
    # That a cluster lacks one level of a category says little.
    telling = np.where([bool(t.value) for t in traits], effects, strengths(effects))
    return [
        Overview(
            names[leaf],
            profiles.keywords(leaf),
            [
                Difference(traits[i], effects[leaf, i], means[leaf, i], other_means[leaf, i])
                for i in np.argsort(-telling[leaf], kind="stable")[:_MOST_DIFFERENCES]
                if telling[leaf, i] > 0 and abs(effects[leaf, i]) >= LEAST_EFFECT
            ],
        )
        for leaf in range(profiles.count)
    ]


def _others(analysis: Analysis, profiles: Profiles) -> Sums:
    if (rule := analysis.scene.explain.compare_with) is None:
        return profiles.sums.rest()
    return profiles.traits.sums(rule_group(analysis, rule, "").mask.astype(np.int32) - 1, 1)
