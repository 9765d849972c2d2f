"""Policies found by solving the whole decision process, in time exponential in k."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from mpaging.errors import whole_number
from mpaging.model.chain import MarkovChain
from mpaging.numerics import Array
from mpaging.pages import Page
from mpaging.predictive.rules import ChainPolicy
from mpaging.solvers.linear_program import solve_linear_program
from mpaging.solvers.long_run import best_policy, worst_dominating_policy
from mpaging.solvers.process import DecisionProcess, Solution, backward_induction


class SolvedPolicy(ChainPolicy):
    """A table of decisions for one chain and one cache size."""

    def __init__(self, chain: MarkovChain, k: int) -> None:
        super().__init__(chain)
        self.k = whole_number(k, "The cache size k", 1)
        # A cache that holds every page never evicts, and there is nothing to solve.
        self._process = DecisionProcess(chain, self.k) if self.k < chain.n else None
        self._solution: Solution | None = None
        self.rate: float | None = 0.0
        self.error: float | None = 0.0

    def __repr__(self) -> str:
        return f"{type(self).__name__}(k={self.k})"

    def start(self, cache: Sequence[Page], k: int) -> int | None:
        if k != self.k:
            raise ValueError(f"{self!r} cannot run a cache of size {k}. Make one with k={k}.")
        return super().start(cache, k)

    def _adopt(self, solution: Solution) -> None:
        self._solution, self.rate, self.error = solution, solution.rate, solution.error


class Optimal(SolvedPolicy):
    """The best online policy, the book's OPT (Chapter 2).

    Parameters
    ----------
    chain : MarkovChain
    k : int
        The cache size.
    horizon : int, optional
        Minimise the expected misses in this many requests, by dynamic programming. By default
        minimise the miss rate in the long run.
    method : {"iteration", "lp"}
        For the long run. "iteration" repeats Bellman's equation. "lp" solves the linear program
        of Karlin, Phillips and Raghavan, then iterates to settle the states that the program
        leaves slack. It finds the same optimum, on small chains only.

    Attributes
    ----------
    rate, error : float or None
        The optimal long-run miss rate, and this policy's, are within `error` of `rate`. The
        error is at most 1e-9 times the rate. Both are None if there is a horizon.

    Examples
    --------
    >>> import mpaging as mp
    >>> round(mp.Optimal(mp.instances.cycle(4), k=3).rate, 6)
    0.333333
    """

    def __init__(
        self,
        chain: MarkovChain,
        k: int,
        horizon: int | None = None,
        *,
        method: Literal["iteration", "lp"] = "iteration",
    ) -> None:
        if method not in ("iteration", "lp"):
            raise ValueError(f"Unknown method {method!r}. Use 'iteration' or 'lp'.")
        if method == "lp" and horizon is not None:
            raise ValueError("The linear program is for the long run. Leave out the horizon.")
        self.horizon = None if horizon is None else whole_number(horizon, "horizon", 0)
        super().__init__(chain, k)
        if self.horizon is not None:
            self.rate = self.error = None
        if self._process is None:
            return
        if self.horizon is None:
            values = solve_linear_program(self._process)[1] if method == "lp" else None
            self._adopt(best_policy(self._process, values))
        else:
            self._plan, self._misses = backward_induction(self._process, self.horizon)
            self._no_long_run = f"it plans for {self.horizon} requests; leave out its horizon"

    def start(self, cache: Sequence[Page], k: int) -> int | None:
        super().start(cache, k)
        return None if self.horizon is None or self._process is None else 0

    def update(self, memory: int | None, request: Page, victim: Page | None) -> int | None:
        if memory is None:
            return None
        self._check_time(memory)
        return memory + 1

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        if self._solution is not None:
            slots = self._solution.decisions
        else:
            slots = self._plan[self._check_time(memory or 0)]
        return np.asarray(np.arange(self.k) == slots[DecisionProcess.number(pages), request])

    def _check_time(self, served: int) -> int:
        if served >= len(self._plan):
            raise ValueError(
                f"{self!r} was planned for {self.horizon} requests and has been given more. "
                "Raise its horizon, or leave the horizon out."
            )
        return served


class WorstDominating(SolvedPolicy):
    """The dominating distribution algorithm with the highest long-run miss rate (Chapter 9).

    At each miss it may use any dominating distribution, and it chooses them all to do harm.

    Attributes
    ----------
    rate, error : float
        The worst rate, and this policy's, are within `error` of `rate`, given that the linear
        programs are exact. They are solved to 1e-9.

    Examples
    --------
    >>> import mpaging as mp
    >>> round(mp.WorstDominating(mp.instances.cycle(4), k=3).rate, 6)
    0.5
    """

    def __init__(self, chain: MarkovChain, k: int) -> None:
        super().__init__(chain, k)
        if self._process is not None:
            self._adopt(worst_dominating_policy(self._process))

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        assert self._solution is not None
        return np.asarray(self._solution.decisions[DecisionProcess.number(pages), request])
