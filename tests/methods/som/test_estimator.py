import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.utils.estimator_checks import check_estimator

from volviz import SelfOrganizingMap


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("options", [{}, {"shape": "auto", "training": "online", "epochs": 2}])
def test_it_is_a_scikit_learn_estimator(options):
    results = check_estimator(SelfOrganizingMap(**options))
    assert {result["status"] for result in results} <= {"passed", "skipped"}


def test_a_prediction_is_the_nearest_neuron_counted_row_by_row():
    rows, others = np.random.default_rng(0).normal(size=(2, 200, 3))
    model = SelfOrganizingMap((4, 6), random_state=0).fit(rows)
    assert model.weights_.shape == (4, 6, 3)
    assert model.positions_[3, 5].tolist() == [5, 3]
    table = cdist(others, model.weights_.reshape(24, 3))
    np.testing.assert_array_equal(model.predict(others), table.argmin(axis=1))
    np.testing.assert_array_equal(model.predict(rows), model.labels_)
    assert model.quantization_error(others) == pytest.approx(table.min(axis=1).mean())


def test_a_chain_of_neurons_over_a_line_has_no_topographic_error():
    rows = np.linspace(0, 1, 100)[:, None]
    assert SelfOrganizingMap((8, 1)).fit(rows).topographic_error(rows) == 0
