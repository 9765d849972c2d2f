"""Distributions over the cache under which no page is likely to outlast the victim.

With α the precedence matrix of the cached pages, μ *dominates* if
``sum(μ[p] * α[p, q] for p) <= 1/2`` for each q. Many distributions do, and a rule picks one.
"""

from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from mpaging.errors import NoExactValueError
from mpaging.numerics import Array
from mpaging.numerics.equilibrium import equilibrium

Rule = Literal["minimax", "equilibrium", "adversarial"]
RULES: tuple[Rule, ...] = ("minimax", "equilibrium", "adversarial")

TOLERANCE = 1e-7  # every μ returned keeps each sum at or below 1/2 + TOLERANCE
BATCH = 200


def dominating_distribution(precedence: Any, rule: Rule = "minimax") -> Array:
    """A distribution μ over the cached pages that dominates (Chapter 3).

    Parameters
    ----------
    precedence : array_like
        The book's α for the cached pages, as `MarkovChain.precedence` gives it.
    rule : {"minimax", "equilibrium", "adversarial"}
        "minimax" makes the largest of the sums as small as it can be. "equilibrium" finds the μ
        under which each page is at least as likely to come before the victim as after it.
        "adversarial" favours the pages that come soonest, as far as domination allows.

    Returns
    -------
    ndarray
        One probability a page. It has been checked to dominate, to within 1e-7.

    Examples
    --------
    >>> alpha = [[0, 0.75], [0.25, 0]]
    >>> for rule in ("minimax", "equilibrium", "adversarial"):
    ...     print(rule, dominating_distribution(alpha, rule).round(3))
    minimax [0.25 0.75]
    equilibrium [0. 1.]
    adversarial [0.667 0.333]
    """
    return apply_rule(_validated(precedence), check_rule(rule))


def check_rule(rule: Rule) -> Rule:
    """Return `rule`, or list the rules that there are."""
    if rule not in RULES:
        raise ValueError(f"Unknown rule {rule!r}. Use one of {', '.join(map(repr, RULES))}.")
    return rule


def apply_rule(alpha: Array, rule: Rule) -> Array:
    """`dominating_distribution`, for an α that is known to be valid."""
    if rule == "adversarial":
        return np.asarray(best_dominating(alpha[None], alpha.sum(axis=1)[None])[0])
    if rule == "minimax":
        return _checked(_minimax(alpha), alpha)
    advantage = alpha - alpha.T
    mu = equilibrium(advantage)
    return _checked(_minimax(advantage) if mu is None else mu, alpha)


def best_dominating(alphas: Array, rewards: Array) -> Array:
    """For each α, a dominating distribution with the largest expected reward."""
    # The solver's tolerances are absolute, so the rewards are stretched to fill [0, 1].
    spread = np.ptp(rewards, axis=1, keepdims=True)
    costs = (rewards.min(axis=1, keepdims=True) - rewards) / np.where(spread, spread, 1)
    size = rewards.shape[1]
    # A call to HiGHS takes far longer than a small program does, so several go in one call.
    batches = [slice(first, first + BATCH) for first in range(0, len(costs), BATCH)]
    mus = [_solve(costs[batch], alphas[batch].mT, 0.5, size) for batch in batches]
    return _checked(np.concatenate(mus), alphas)


def _minimax(payoff: Array) -> Array:
    """Minimise z subject to ``μ @ payoff <= z``. The variables are μ and then z."""
    size = len(payoff)
    rows = np.column_stack([payoff.T, -np.ones(size)])
    return np.asarray(_solve(np.eye(size + 1)[-1:], rows[None], 0, size)[0])


def _solve(costs: Array, rows: Array, limit: float, size: int) -> Array:
    """For each i, the distribution ``x[:size]`` in the cheapest x with ``rows[i] @ x <= limit``."""
    totals = np.broadcast_to(np.arange(costs.shape[1]) < size, costs.shape)[:, None].astype(float)
    upper, equal = (
        blocks[0] if len(blocks) == 1 else sparse.block_diag(list(blocks))
        for blocks in (rows, totals)
    )
    tight: Any = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    attempts: list[tuple[Any, Any]] = [("highs-ds", tight), ("highs-ds", {}), ("highs-ipm", {})]
    for method, options in attempts:  # near-ties can defeat the tightest setting
        result = linprog(
            costs.ravel(),
            A_ub=upper,
            b_ub=np.full(upper.shape[0], limit),
            A_eq=equal,
            b_eq=np.ones(len(costs)),
            bounds=(0, None),
            method=method,
            options=options,
        )
        if result.success and result.x is not None:
            return np.asarray(result.x.reshape(costs.shape)[:, :size])
    raise NoExactValueError(f"HiGHS found no distribution ({result.message}). Try another rule.")


def _checked(mu: Array, alpha: Array) -> Array:
    # A stray 1e-17 would be a real transition to the exact evaluator.
    mu = np.where(mu > 1e-15, mu, 0)
    mu /= mu.sum(axis=-1, keepdims=True)
    worst = (mu[..., None, :] @ alpha).max()
    if not worst <= 0.5 + TOLERANCE:
        raise NoExactValueError(
            f"The solver's distribution does not dominate: one sum is {worst}. Try another rule."
        )
    return mu


def _validated(precedence: Any) -> Array:
    hint = "Pass chain.precedence(last, cache)."
    try:
        alpha = np.array(precedence, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"precedence must be a square matrix of numbers. {hint}") from None
    if alpha.ndim != 2 or alpha.shape[0] != alpha.shape[1] or alpha.size == 0:
        raise ValueError(f"precedence must be square and not empty, not {alpha.shape}. {hint}")
    slack = 1e-6  # float32 is accepted
    both = alpha + alpha.T
    wrong = np.argwhere(~(alpha >= -slack) | (both > 1 + slack) | np.diag(alpha.diagonal() > slack))
    if len(wrong):
        i, j = wrong[0]
        raise ValueError(
            f"precedence[{i}][{j}] is {alpha[i, j]} and precedence[{j}][{i}] is {alpha[j, i]}. "
            f"Such a pair must be nonnegative with a sum of at most 1, and the diagonal 0. {hint}"
        )
    return np.asarray(alpha.clip(0) / both.clip(1))
