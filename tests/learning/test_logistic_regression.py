import numpy as np
import pytest
from scipy.optimize import minimize

from kbgraph.learning.logistic_regression import DenseInputs, OneHotInputs, fit_logistic


@pytest.mark.parametrize("one_hot", [False, True])
@pytest.mark.parametrize("bounded", [False, True])
def test_it_finds_the_minimum_that_a_general_solver_finds(one_hot, bounded):
    random = np.random.default_rng(0)
    columns = random.integers(4, size=(3, 200)) + np.array([[0], [4], [8]])
    matrix = np.eye(12)[columns].sum(axis=0) if one_hot else random.normal(size=(200, 12))
    offset = random.normal(size=200)
    labels = random.logistic(size=200) < offset + matrix @ random.normal(size=12)
    weights = random.uniform(0.2, 2, size=200)
    ridge = random.uniform(0.5, 3, size=12)
    prior = random.uniform(0, 1, size=12)
    lower_bounds = np.where(bounded & (np.arange(12) < 8), 0, -np.inf)

    def loss(coefficients):
        probability = 1 / (1 + np.exp(-offset - matrix @ coefficients))
        likelihood = np.where(labels, probability, 1 - probability)
        return -weights @ np.log(likelihood) + ridge @ (coefficients - prior) ** 2 / 2

    expected = minimize(loss, prior, bounds=[(each, None) for each in lower_bounds], tol=1e-13).x
    found = fit_logistic(
        OneHotInputs(columns, 12) if one_hot else DenseInputs(matrix),
        labels,
        weights,
        ridge=ridge,
        prior=prior,
        offset=offset,
        lower_bounds=lower_bounds,
        max_steps=25,
    )
    assert found == pytest.approx(expected, abs=1e-4)
    assert (found == 0).any() == bounded
