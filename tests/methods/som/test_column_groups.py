import numpy as np

from volviz.methods.som.column_groups import column_differences, group_columns


def test_the_thesis_example_ends_with_columns_1_3_and_5():
    stated = {(1, 2): 7, (1, 3): 12, (1, 4): 12, (5, 6): 24, (1, 5): 8, (1, 6): 2, (3, 4): 5}
    differences = 20 * (1 - np.eye(6))  # The appendix leaves the larger ones unstated.
    for (a, b), difference in stated.items():
        differences[a - 1, b - 1] = differences[b - 1, a - 1] = difference
    groups = {lead + 1: [c + 1 for c in rest] for lead, rest in group_columns(differences)}
    assert list(groups.items()) == [(1, [6, 2]), (3, [4]), (5, [])]


def test_differences_are_the_thesis_sums():
    # Its three neurons, and two more that give every column the stated range.
    neurons = [[1, 4, 6, 8, 9, 1], [1, 2, 5, 2, 9, 1], [5, 8, 2, 1, 1, 9], [0] * 6, [9] * 6]
    differences = 9 * column_differences(np.array(neurons) * [1, 1, 1, 1, 1, 111], mirror=False)
    np.testing.assert_allclose(differences[[0, 0, 0, 4], [1, 2, 3, 5]], [7, 12, 12, 24])


def test_a_mirror_image_joins_its_column_and_a_constant_is_left_out():
    a, b, c = np.random.default_rng(0).random((3, 40))
    weights = np.column_stack([np.ones(40), a, b, -5 * a, c])
    groups = group_columns(column_differences(weights))
    assert [{leader, *followers} for leader, followers in groups] == [{1, 3}, {2}, {4}]
