"""The equilibrium of a symmetric game, found without looking at most of the game.

The equilibrium rule wants μ with ``μ @ advantage <= 0``, where ``advantage = α - α.T``. Such a
μ usually rests on a few pages. So solve the game among a few, add the pages that beat that
answer, and repeat until none does.
"""

import numpy as np
from scipy.optimize import nnls

from mpaging.numerics import Array

SLACK = 1e-10


def equilibrium(advantage: Array) -> Array | None:
    """A distribution μ with ``μ @ advantage <= SLACK``, or None if rounding gets in the way."""
    support = np.array([advantage.max(axis=1).argmin()])
    weights = np.ones(1)
    while True:
        excess = weights @ advantage[support]
        if excess.max() <= SLACK:
            mu = np.zeros(len(advantage))
            mu[support] = weights
            return mu
        if excess[support].max() > SLACK:
            return None
        best = np.argsort(-excess, kind="stable")[: 2 + len(support) // 2]
        support = np.concatenate([support, best[excess[best] > SLACK]])
        try:
            weights = _small_game(advantage[np.ix_(support, support)])
        except RuntimeError:
            return None


def _small_game(advantage: Array) -> Array:
    """The game's value is 0, so ``μ @ advantage + slack = 0`` has a nonnegative solution."""
    size = len(advantage)
    system = np.zeros((size + 1, 2 * size))
    system[:size, :size] = advantage.T
    system[:size, size:] = np.eye(size)
    system[size, :size] = 1
    weights = nnls(system, np.eye(size + 1)[size])[0][:size]
    return np.asarray(weights / weights.sum())
