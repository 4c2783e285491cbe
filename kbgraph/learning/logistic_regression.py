"""Logistic regression, for the review queue and for the matcher of entities.

`fit_logistic` finds the coefficients that minimise the weighted log loss plus a ridge penalty, which pulls
each coefficient towards a prior value. It uses Newton's method, so the same examples give the same result.
The inputs are either a plain matrix (`DenseInputs`) or one-hot categories (`OneHotInputs`).
"""

from typing import Protocol

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs

_STEP_LENGTHS = 0.5 ** np.arange(10)
_MIN_CURVATURE = 1e-5  # an example that is fitted this surely adds nothing to the Hessian
_CONJUGATE_GRADIENT_STEPS = 25


def sigmoid(log_odds: Floats) -> Floats:
    """From log-odds to a probability."""
    probability: Floats = 1 / (1 + np.exp(-np.clip(log_odds, -30, 30)))
    return probability


class Inputs(Protocol):
    """What the solver needs of the matrix X: a row for each example, a column for each coefficient."""

    def times(self, coefficients: Floats) -> Floats:
        """X · coefficients."""

    def transposed_times(self, by_example: Floats) -> Floats:
        """Xᵀ · by_example."""

    def newton_step(self, curvature: Floats, ridge: Floats, gradient: Floats, is_free: Flags) -> Floats:
        """Solves (Xᵀ diag(curvature) X + diag(ridge)) step = gradient. The step is 0 where not `is_free`."""


class DenseInputs:
    """Inputs with few columns, for which each Newton step is solved directly."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix.astype(np.float64)

    def times(self, coefficients: Floats) -> Floats:
        return self._matrix @ coefficients

    def transposed_times(self, by_example: Floats) -> Floats:
        return by_example @ self._matrix

    def newton_step(self, curvature: Floats, ridge: Floats, gradient: Floats, is_free: Flags) -> Floats:
        matters = curvature > _MIN_CURVATURE
        weighted = self._matrix[matters][:, is_free] * np.sqrt(curvature[matters])[:, None]
        step = np.zeros(len(gradient))
        step[is_free] = np.linalg.solve(weighted.T @ weighted + np.diag(ridge[is_free]), gradient[is_free])
        return step


class OneHotInputs:
    """Categorical inputs, with too many columns for a dense matrix.

    Example e has a 1 in each of `columns[:, e]`, which are distinct, and 0 elsewhere.
    """

    def __init__(self, columns: Longs, column_count: int) -> None:
        self._columns = columns
        self._column_count = column_count

    def times(self, coefficients: Floats) -> Floats:
        sums: Floats = coefficients[self._columns].sum(axis=0)
        return sums

    def transposed_times(self, by_example: Floats) -> Floats:
        values = np.tile(by_example, len(self._columns))
        return np.bincount(self._columns.ravel(), values, self._column_count).astype(np.float64)

    def newton_step(self, curvature: Floats, ridge: Floats, gradient: Floats, is_free: Flags) -> Floats:
        """By conjugate gradients, preconditioned with the diagonal."""
        preconditioner = is_free / (self.transposed_times(curvature) + ridge)
        step = np.zeros(len(gradient))
        residual = gradient
        direction = preconditioner * residual
        error = first_error = (residual * direction).sum()
        for _ in range(_CONJUGATE_GRADIENT_STEPS):
            if error <= 1e-4 * first_error:
                break
            hessian_product = self.transposed_times(curvature * self.times(direction)) + ridge * direction
            length = error / (direction * hessian_product).sum()
            step = step + length * direction
            residual = residual - length * hessian_product
            previous_error = error
            error = (preconditioner * residual**2).sum()
            direction = preconditioner * residual + error / previous_error * direction
        return step


def fit_logistic(
    inputs: Inputs,
    labels: Flags,
    weights: Floats,
    *,
    ridge: Floats,
    max_steps: int,
    tolerance: float = 0.0,
    prior: Floats | None = None,
    offset: Floats | float = 0.0,
    lower_bounds: Floats | float = -np.inf,
) -> Floats:
    """The coefficients c for which `offset + inputs · c` best predicts the log-odds of the labels.

    The penalty is `ridge * (c - prior)² / 2`, with a prior of 0 by default. No coefficient goes below its
    lower bound, which the prior must respect too. The search ends after `max_steps`, or once a step lowers
    the loss by less than the share `tolerance`.
    """
    centre = np.zeros(len(ridge)) if prior is None else prior

    def loss_of(coefficients: Floats) -> float:
        log_odds = offset + inputs.times(coefficients)
        log_loss = (weights * (np.logaddexp(0, log_odds) - labels * log_odds)).sum()
        return float(log_loss + (ridge * (coefficients - centre) ** 2).sum() / 2)

    best = centre
    best_loss = loss_of(best)
    for _ in range(max_steps):
        probability = sigmoid(offset + inputs.times(best))
        gradient = inputs.transposed_times(weights * (probability - labels)) + ridge * (best - centre)
        # A coefficient at its bound stays there, unless the gradient lifts it off.
        is_free = (best > lower_bounds + 1e-6) | (gradient < 0)
        step = inputs.newton_step(weights * probability * (1 - probability), ridge, gradient, is_free)
        for length in _STEP_LENGTHS:
            trial = np.maximum(best - length * step, lower_bounds)
            if (trial_loss := loss_of(trial)) < best_loss:
                break
        else:
            break
        gain = best_loss - trial_loss
        best = trial
        best_loss = trial_loss
        if gain < tolerance * best_loss:
            break
    return best
