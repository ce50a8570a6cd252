"""The shape of a tree whose leaves keep their order, in a form that is easy to edit.

It is one number for each *gap* between neighbouring leaves. The lower a gap, the sooner the two
sides join.
"""

import numpy as np

from volviz.base.arrays import Floats
from volviz.methods.clustering.moments import Moments
from volviz.methods.clustering.tree import Tree, build_tree


def gaps_of(tree: Tree) -> Floats:
    gaps = np.zeros(tree.n_leaves - 1)
    for rank, (left, _) in enumerate(tree.children):
        gaps[tree.leaves_under(left).stop - 1] = rank
    return gaps


def tree_with(gaps: Floats, leaves: Moments) -> Tree:
    """Return the tree of this shape over leaves with these moments."""
    firsts = np.arange(len(gaps) + 1)  # Of the group that each leaf is in so far.
    merges = []
    for gap in np.argsort(gaps, kind="stable"):
        left, right = int(firsts[gap]), int(firsts[gap + 1])
        merges.append((left, right))
        firsts[firsts == right] = left
    return build_tree(leaves, merges, keep_order=True)[0]


def without_leaf(gaps: Floats, leaf: int) -> Floats:
    """Return the shape in which the sibling of `leaf` takes the place of their parent."""
    beside = [gap for gap in (leaf - 1, leaf) if 0 <= gap < len(gaps)]
    return np.delete(gaps, min(beside, key=lambda gap: gaps[gap]))


def with_branch(gaps: Floats, leaf: int, branch: Floats) -> Floats:
    """Return the shape in which a tree with the gaps `branch` takes the place of `leaf`."""
    lowered = branch - branch.max(initial=0) + gaps.min(initial=0) - 1
    return np.concatenate([gaps[:leaf], lowered, gaps[leaf:]])
