"""One line on each cluster, for the printed summary and for Python."""

from typing import NamedTuple

import numpy as np

from volviz.analysis.explain.differences import LEAST_EFFECT, Difference, rule_group, strengths
from volviz.analysis.explain.names import suggested_names
from volviz.analysis.explain.profiles import Profiles, cluster_profiles
from volviz.analysis.explain.sums import Sums, effect_sizes
from volviz.analysis.explain.traits import description
from volviz.analysis.results import Analysis


class Overview(NamedTuple):
    """`differences` are from the rest, or from the group that the scene compares with."""

    suggestion: str
    keywords: list[str]
    differences: list[Difference]


def overviews(analysis: Analysis, most: int = 3) -> list[Overview]:
    """Return one for each leaf, with its `most` strongest differences. It takes one pass."""
    profiles, names = cluster_profiles(analysis), suggested_names(analysis)
    others = _others(analysis, profiles)
    effects = effect_sizes(profiles.sums, others)
    means, other_means = profiles.sums.means, np.broadcast_to(others.means, effects.shape)
    traits = profiles.traits.each
    # That a cluster lacks one level of a category says little.
    are_levels = np.array([bool(trait.value) for trait in traits], bool)
    telling = np.where(are_levels, effects, strengths(effects))
    if description(analysis).is_embedding:  # Its categories are not what was clustered.
        telling[:, are_levels] *= not profiles.words
    return [
        Overview(
            names[leaf],
            profiles.keywords(leaf),
            [
                Difference(traits[i], effects[leaf, i], means[leaf, i], other_means[leaf, i])
                for i in np.argsort(-telling[leaf], kind="stable")[:most]
                if telling[leaf, i] > 0 and abs(effects[leaf, i]) >= LEAST_EFFECT
            ],
        )
        for leaf in range(profiles.count)
    ]


def compared_with(analysis: Analysis) -> str:
    """Return the title of the group that the differences are from."""
    rule = analysis.scene.explain.compare_with
    return "the rest" if rule is None else rule_group(analysis, rule, "the kept selection").title


def _others(analysis: Analysis, profiles: Profiles) -> Sums:
    if (rule := analysis.scene.explain.compare_with) is None:
        return profiles.sums.rest()
    return profiles.traits.sums(rule_group(analysis, rule, "").mask.astype(np.int32) - 1, 1)
