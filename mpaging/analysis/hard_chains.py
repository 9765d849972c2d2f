"""The hardest chains that we know for each rule. Their ratios are computed, never stored."""

import numpy as np
from numpy.typing import ArrayLike

from mpaging.model.chain import MarkovChain

_FORWARD = np.roll(np.eye(12), 1, axis=1)

#: Rows of weights. The equilibrium chains lie just off a tie, which is why they are not rounder.
_WEIGHTS: dict[tuple[str, int], ArrayLike] = {
    ("minimax", 2): 8 * _FORWARD + 3 * _FORWARD.T,
    ("minimax", 3): [[0, 1, 0, 0], [3, 0, 2, 2], [0, 0, 0, 1], [2, 2, 3, 0]],
    ("minimax", 4): [
        [0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1],
        [40, 23, 0, 21, 16],
        [26, 31, 25, 0, 17],
        [0, 1, 0, 6, 0],
    ],
    ("minimax", 5): [
        [0, 42, 20, 27, 30, 20],
        [0, 0, 1, 0, 0, 0],
        [7, 1, 0, 0, 0, 0],
        [27, 30, 20, 0, 42, 20],
        [0, 0, 0, 0, 0, 1],
        [0, 0, 0, 7, 1, 0],
    ],
    ("minimax", 6): [
        [0, 21, 34, 25, 38, 60, 22],
        [0, 0, 0, 0, 1, 0, 7],
        [36, 22, 0, 27, 50, 41, 24],
        [22, 0, 0, 0, 0, 3, 0],
        [0, 1, 0, 0, 0, 0, 0],
        [0, 0, 0, 1, 0, 0, 0],
        [0, 0, 23, 0, 2, 0, 0],
    ],
    ("equilibrium", 2): [
        [0, 9999, 10000, 0, 0],
        [1, 0, 0, 1, 1],
        [0, 1, 0, 0, 0],
        [0, 9999, 10000, 0, 0],
        [0, 9999, 10000, 0, 0],
    ],
    ("equilibrium", 3): [[0, 5000, 2500, 2499], [1, 0, 0, 0], [0, 0, 0, 1], [2499, 2500, 5002, 0]],
    ("equilibrium", 4): [
        [0, 2363, 2636, 4270, 731],
        [0, 0, 4996, 2314, 2681],
        [0, 1, 0, 0, 0],
        [0, 0, 0, 0, 1],
        [9307, 0, 0, 684, 0],
    ],
    ("worst", 2): [[1_000_000, 12, 5]] * 3,
    ("worst", 3): [[0, 9999, 1, 0], [1, 0, 0, 0], [1, 0, 0, 9999], [0, 0, 1, 0]],
    ("worst", 4): [
        [0, 9999, 1, 0, 0],
        [1, 0, 0, 0, 0],
        [1, 0, 0, 9999, 0],
        [0, 0, 0, 0, 1],
        [0, 0, 1, 0, 0],
    ],
}


def hard_chains() -> dict[tuple[str, int], MarkovChain]:
    """The record chain for each pair (rule, cache size) (Chapter 9).

    The rule is "minimax" for k from 2 to 6, and "equilibrium" or "worst" (`WorstDominating`) for
    k from 2 to 4. None of the chains is known to be the hardest possible.

    Examples
    --------
    >>> from mpaging.analysis.rational import exact_ratio
    >>> chain = hard_chains()["minimax", 3]
    >>> round(float(exact_ratio(chain, k=3, rule="minimax")), 4)
    1.2483
    """
    tables = {key: np.array(weights, dtype=float) for key, weights in _WEIGHTS.items()}
    return {key: MarkovChain(w / w.sum(axis=1, keepdims=True)) for key, w in tables.items()}
