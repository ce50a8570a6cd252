"""A short suggested name for each cluster: "CD4+ CD8−", "long flipper", or its keywords."""

import re
from collections import Counter

import numpy as np

from volviz.analysis.explain.examples import typical_first
from volviz.analysis.explain.profiles import Profiles, cluster_profiles, unconditioned
from volviz.analysis.explain.sums import effect_sizes, standard_scores
from volviz.analysis.explain.traits import WIDE, Trait, description
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.table.column_names import names_marker

_MOST_PARTS, _CANDIDATES, _MOST_LETTERS = 3, 20, 60
_TELLING = 0.5  # The least effect size against the rest. Cohen calls it "medium".
_APART = 3.0  # At this effect size, two clusters hardly overlap.
_WORTH_A_PART = 0.1
_ADJECTIVES = {
    "length": ("short", "long"),
    "duration": ("short", "long"),
    "width": ("narrow", "wide"),
    "depth": ("shallow", "deep"),
    "height": ("short", "tall"),
    "thickness": ("thin", "thick"),
    "mass": ("light", "heavy"),
    "size": ("small", "large"),
}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$|[_ ](?:[mckµu]?m|[mk]?g|m?s|ppm|ppb|pct)$")
_GENE = re.compile(r"[A-Z][A-Za-z0-9]*(?:[-.][A-Za-z0-9]+)?")


def suggested_names(analysis: Analysis) -> tuple[str, ...]:
    """Return a name for each leaf, or "" where nothing sets it apart. Conditions have no say."""
    return _suggested(analysis, range(analysis.clusters.tree.n_leaves))


def suggested_name(analysis: Analysis, leaf: int) -> str:
    """Like ``suggested_names(analysis)[leaf]``, without naming the others."""
    return _suggested(analysis, range(leaf, leaf + 1))[0]


def with_suggested_names(analysis: Analysis) -> dict[str, str]:
    """Return the scene's names, and the suggested one for each cluster that has none."""
    keys = analysis.clusters.keys
    suggested = {keys[leaf]: name for leaf, name in enumerate(suggested_names(analysis)) if name}
    return numbered_if_alike(suggested) | analysis.scene.bodies.names


def numbered_if_alike(names: dict[str, str]) -> dict[str, str]:
    """Put its cluster's number after each name that several clusters have."""
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def _suggested(analysis: Analysis, leaves: range) -> tuple[str, ...]:
    names = analysis.cached(_names, cluster_profiles(unconditioned(analysis)), leaves)
    labels = next((column for column in analysis.table.columns if column.kind == "text"), None)
    if labels is not None and description(analysis).tells_by_elements:
        names = ("",) * len(names)
    if all(names) or labels is None or not description(analysis).is_embedding:
        return names
    # Such as word vectors, whose texts are single words that no two rows share.
    members = typical_first(analysis)
    return tuple(
        name or _joined(labels.cells(members[leaf][:_MOST_PARTS]))
        for name, leaf in zip(names, leaves, strict=True)
    )


def _names(profiles: Profiles, leaves: range) -> tuple[str, ...]:
    traits = profiles.traits.each
    as_markers = _are_markers([trait.column.name for trait in traits if trait.kind == "number"])
    signs = np.sign(profiles.effects)
    if as_markers and len(traits) <= WIDE:
        signs = np.where(signs == _marker_signs(profiles), signs, 0)
    names = []
    for leaf in leaves:
        if keywords := profiles.keywords(leaf):
            names.append(_joined(keywords[:_MOST_PARTS]))
            continue
        parts = [
            _part(traits[place], bool(profiles.effects[leaf, place] > 0), as_markers)
            for place in _telling_traits(profiles, leaf, signs[leaf])
        ]
        names.append(_joined(parts, " " if as_markers else ", "))
    return tuple(names)


def _marker_signs(profiles: Profiles) -> Floats:
    """Return +1 where a cluster is nearer to a marker's brightest cluster than to its dimmest.

    A cluster can lie above the mean of the rest, and still be far from positive.
    """
    scores = np.nan_to_num(standard_scores(profiles.sums, profiles.sums.pooled())).clip(-2.5, 2.5)
    return np.sign(scores - (scores.min(axis=0) + scores.max(axis=0)) / 2)


def _telling_traits(profiles: Profiles, leaf: int, signs: Floats) -> list[int]:
    """Pick traits one by one, each to part the cluster from those that it is still like.

    A trait whose sign is 0 is not picked.
    """
    effects, traits = np.abs(profiles.effects[leaf]) * signs, profiles.traits.each
    # What a cluster has says more than what it lacks.
    strengths = np.where(effects > 0, effects, -effects * (0.1 if len(traits) > WIDE else 0.6))
    candidates = [
        place
        for place in np.argsort(-strengths, kind="stable")[:_CANDIDATES].tolist()
        if abs(effects[place]) >= _TELLING and (effects[place] > 0 or not traits[place].value)
    ]
    if not candidates:
        return []
    sums = profiles.sums.of_columns(np.array(candidates))
    pairwise = effect_sizes(sums[[leaf]], sums) * np.sign(effects[candidates])
    apart = np.clip(pairwise / _APART, 0, 1)
    weights = np.sqrt(profiles.sizes) * (np.arange(profiles.count) != leaf)

    picked = [0]
    while len(picked) < _MOST_PARTS:
        so_far = apart[:, picked].max(axis=1, keepdims=True)
        gains = np.maximum(apart - so_far, 0)
        scores = weights @ gains * np.where(effects[candidates] > 0, 1, 0.8)
        best = int(scores.argmax())
        if (
            gains[:, best].max() < 2 * _WORTH_A_PART
            and scores[best] < _WORTH_A_PART * weights.sum()
        ):
            break
        picked.append(best)
    if len(picked) == 1 and len(traits) > WIDE and len(candidates) > 1:
        picked.append(1)  # One gene is seldom enough to know a cell by.
    places = [candidates[index] for index in picked]
    return sorted(places, key=lambda place: effects[place] < 0)


def _are_markers(names: list[str]) -> bool:
    """True for antigens and genes, whose presence is written with a sign."""
    if len(names) > WIDE:
        stems = {name.rstrip("0123456789") for name in names}
        genes = sum(bool(_GENE.fullmatch(name)) for name in names)
        return len(stems) > WIDE // 2 and genes > 0.8 * len(names)
    return bool(names) and sum(map(names_marker, names)) >= len(names) / 3


def _part(trait: Trait, is_high: bool, as_marker: bool) -> str:
    if trait.kind != "number":
        is_plain = len(trait.value) > 3 and trait.value.lower() not in ("true", "false")
        return trait.value if is_plain else f"{trait.column.name} {trait.value}"
    name = trait.column.name
    if as_marker:
        return name + "−+"[is_high]
    name = _UNIT.sub("", name) or name
    *thing, quantity = re.split(r"[_ ]+|(?<=[a-z])\.(?=[A-Za-z])", name.strip("_ "))
    if thing and quantity.lower() in _ADJECTIVES:
        return " ".join([_ADJECTIVES[quantity.lower()][is_high], *thing])
    adjectives = ("early", "late") if trait.column.kind == "date" else ("low", "high")
    return " ".join([adjectives[is_high], *thing, quantity])


def _joined(parts: list[str], separator: str = ", ") -> str:
    """Join as many parts as make a short name, and at least some of the first."""
    parts = [" ".join(part.split()) for part in parts if part.strip()]
    while len(parts) > 1 and len(separator.join(parts)) > _MOST_LETTERS:
        parts.pop()
    name = separator.join(parts)
    return name if len(name) <= _MOST_LETTERS else f"{name[: _MOST_LETTERS - 1]}…"
