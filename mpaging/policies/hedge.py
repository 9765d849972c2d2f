"""Run two policies in imagination, and imitate the one that is doing better.

Multiplicative weights would follow the first with probability 1 / (1 + exp(η·d)), where d is its
misses minus the second's. That is the chance that d falls below a logistic random number. So one
such number, drawn at the start, makes every choice, and switches as seldom as the weights allow.
"""

import math
import numbers
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpaging.pages import Page, SortedCache
from mpaging.policies.base import Policy, draw_victim, forgot_memory, require_policy


class Hedge(Policy):
    """Follow whichever of two policies has missed less so far (Chapter 11).

    Each of the two runs on an imaginary cache of its own. On a real miss, Hedge evicts its least
    recently used page among those that the leader does not hold. It never loads a page unasked,
    so the cost of changing sides is in its count of misses.

    Parameters
    ----------
    first, second : Policy
        A policy to follow. Ties go to the first.
    epsilon : float, optional
        By default Hedge tosses no coins, and on every sequence it misses at most
        ``2 * best + k`` times, where ``best`` is the smaller of the two policies' counts. With
        `epsilon` it picks the leader by multiplicative weights (Blum and Burch, 2000), and
        expects at most ``(1 + epsilon) * (best + k * ln(2) / epsilon)`` misses.

    Examples
    --------
    >>> import mpaging as mp
    >>> loop = [0, 1, 2, 3] * 25
    >>> learned = mp.Dominating(mp.fit(loop), "equilibrium")
    >>> policies = mp.LRU(), learned, mp.Hedge(mp.LRU(), learned)
    >>> [mp.simulate(policy, loop, k=3).misses for policy in policies]
    [100, 36, 37]
    """

    _never_exact = "the score between its two policies has no bound, and it tosses their coins"

    def __init__(self, first: Policy, second: Policy, epsilon: float | None = None) -> None:
        self.first, self.second = require_policy(first), require_policy(second)
        is_number = isinstance(epsilon, numbers.Real) and not isinstance(epsilon, bool)
        if epsilon is not None and not (is_number and 0 < epsilon < math.inf):
            raise ValueError(
                f"epsilon must be a positive number, such as 0.1, not {epsilon!r}. "
                "Leave it out to follow the leader without coins."
            )
        self.epsilon = epsilon

    def __repr__(self) -> str:
        option = "" if self.epsilon is None else f", epsilon={self.epsilon}"
        return f"Hedge({self.first!r}, {self.second!r}{option})"

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> Policy:
        # The first policy keeps the run's own coins, so it does just what it would do alone.
        for_second, own = rng.spawn(2)
        players = [
            (self.first._for_run(requests, rng), rng),
            (self.second._for_run(requests, for_second), for_second),
        ]
        return _Follower(players, 0 if self.epsilon is None else own.logistic() / self.epsilon)


class _Shadow:
    """One policy, on its imaginary cache."""

    def __init__(
        self, policy: Policy, rng: np.random.Generator, cache: Sequence[Page], k: int
    ) -> None:
        self.policy, self.rng, self.k = policy, rng, k
        self.cache, self.memory, self.misses = set(cache), policy.start(cache, k), 0

    def serve(self, request: Page) -> None:
        victim = None
        if request not in self.cache:
            self.misses += 1
            if len(self.cache) == self.k:
                answer = self.policy.victim(self.memory, SortedCache(self.cache), request)
                victim = draw_victim(self.policy, answer, self.cache, self.rng)
                self.cache.remove(victim)
            self.cache.add(request)
        memory = self.policy.update(self.memory, request, victim)
        if memory is None and isinstance(self.memory, list | dict | set):
            raise forgot_memory(self.policy)
        self.memory = memory


@dataclass
class _Race:
    first: _Shadow
    second: _Shadow
    head_start: float  # the misses that the first may fall behind by, and still be followed
    cache: OrderedDict[Page, None]  # the real one, least recently used page first

    def serve(self, request: Page) -> _Shadow:
        """Let both policies serve the request, and return the leader."""
        self.first.serve(request)
        self.second.serve(request)
        behind = self.first.misses - self.second.misses
        return self.first if behind <= self.head_start else self.second


class _Follower(Policy):
    """Hedge on one run. The first policy's head start is `luck` times k."""

    def __init__(self, players: list[tuple[Policy, np.random.Generator]], luck: float) -> None:
        self._players, self._luck = players, luck

    def start(self, cache: Sequence[Page], k: int) -> _Race:
        first, second = (_Shadow(policy, rng, cache, k) for policy, rng in self._players)
        return _Race(first, second, self._luck * k, OrderedDict.fromkeys(cache))

    def victim(self, memory: _Race, cache: Sequence[Page], request: Page) -> Page:
        # This changes the memory, which is safe only because a simulation asks once a miss.
        leader = memory.serve(request)
        return next(page for page in memory.cache if page not in leader.cache)

    def update(self, memory: _Race, request: Page, victim: Page | None) -> _Race:
        if victim is None:
            memory.serve(request)
        else:
            del memory.cache[victim]
        memory.cache[request] = None
        memory.cache.move_to_end(request)
        return memory
