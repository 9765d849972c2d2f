"""Policies that know the chain, and choose a victim in polynomial time."""

from collections.abc import Sequence

import numpy as np

from mpaging.model.chain import MarkovChain, require_chain
from mpaging.model.fitted import FittedChain
from mpaging.numerics import Array
from mpaging.pages import Page
from mpaging.policies.base import Policy, Victim
from mpaging.solvers.dominating import Rule, apply_rule, check_rule

REMEMBERED = 80_000_000  # bytes of solved distributions that a policy keeps for reuse


class ChainPolicy(Policy):
    """A policy that is given the chain. Subclasses work with page numbers, in `_chances`."""

    def __init__(self, chain: MarkovChain) -> None:
        self.chain = require_chain(chain)

    def start(self, cache: Sequence[Page], k: int) -> int | None:
        for page in cache:
            self.chain.index(page)
        return None

    def victim(self, memory: int | None, cache: Sequence[Page], request: Page) -> Victim:
        return self._choose(memory, cache, self.chain.index(request))

    def _choose(self, memory: int | None, cache: Sequence[Page], request: int) -> Victim:
        pages = np.array(sorted(map(self.chain.index, cache)))
        chances = self._chances(memory, pages, request)
        return {self.chain.labels[pages[i]]: float(chances[i]) for i in np.flatnonzero(chances)}

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        """The probability of evicting each of `pages`, which are in increasing order."""
        raise NotImplementedError

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> Policy:
        for page in dict.fromkeys(requests):
            self.chain.index(page)
        return self


class PredictivePolicy(ChainPolicy):
    """A chain policy that, on a chain from `fit`, also serves pages that the chain lacks.

    The chain expects such a stranger never to come again, so a cached one is evicted first. The
    memory is the row to predict from if the request itself is a stranger.
    """

    def __init__(self, chain: MarkovChain) -> None:
        super().__init__(chain)
        self._fitted = chain if isinstance(chain, FittedChain) else None

    def start(self, cache: Sequence[Page], k: int) -> int | None:
        if self._fitted is None:
            return super().start(cache, k)
        row = 0
        for page in cache:
            row = self._fitted._row_after(page, row)
        return row

    def victim(self, memory: int | None, cache: Sequence[Page], request: Page) -> Victim:
        if self._fitted is None:
            return super().victim(memory, cache, request)
        pages = list(cache)
        for page in pages:
            if page not in self._fitted._numbers:
                return {page: 1.0}
        return self._choose(memory, pages, self._fitted._row_after(request, memory or 0))

    def update(self, memory: int | None, request: Page, victim: Page | None) -> int | None:
        return None if self._fitted is None else self._fitted._row_after(request, memory or 0)

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> Policy:
        if self._fitted is None:
            return super()._for_run(requests, rng)
        return self


def largest(scores: Array) -> Array:
    """All the probability on the first of the largest scores. Rounding does not break ties."""
    first = np.argmax(scores >= scores.max() * (1 - 1e-12))
    return np.asarray(np.arange(len(scores)) == first)


class MaxHittingTime(PredictivePolicy):
    """Evict the page with the largest expected time to its next request (Chapter 2).

    Ties go to the page that comes first in the chain. On a chain from `fit`, a page that has no
    row of its own is evicted first.

    >>> import mpaging as mp
    >>> mp.MaxHittingTime(mp.instances.cycle(4)).victim(None, [0, 1, 3], request=2)
    {1: 1.0}
    """

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        times = self.chain._hitting_times
        waits = times[request, pages]
        if request in pages:  # a stranger was requested, and the last known page must come again
            step = self.chain.matrix[request]
            waits[pages == request] = 1 + step[step > 0] @ times[step > 0, request]
        return largest(waits)


class Dominating(PredictivePolicy):
    """Draw the victim from a dominating distribution (Chapter 3).

    The algorithm is Lund, Phillips and Reingold's. Whatever the rule, it expects at most twice
    the misses of the best online policy (Chapter 6).

    Parameters
    ----------
    chain : MarkovChain
        If it comes from `fit`, the requests may include pages that have no row of their own.
        Those are evicted first (Chapter 11).
    rule : {"minimax", "equilibrium", "adversarial"}
        See `dominating_distribution`. For a large cache "equilibrium" is much the fastest.

    Examples
    --------
    >>> import mpaging as mp
    >>> chain = mp.instances.independent([3, 1, 1])
    >>> mp.Dominating(chain, "equilibrium").victim(None, [0, 1], request=2)
    {1: 1.0}
    """

    def __init__(self, chain: MarkovChain, rule: Rule = "minimax") -> None:
        super().__init__(chain)
        self.rule = check_rule(rule)
        self._solved: dict[tuple[int, bytes], Array] = {}

    def __repr__(self) -> str:
        return f"{type(self).__name__}(rule={self.rule!r})"

    def _precedence(self, pages: Array, request: int) -> Array:
        return self.chain._precedence(request, pages)

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        key = request, pages.tobytes()
        if key not in self._solved:
            if len(self._solved) * (2 * pages.nbytes + 300) > REMEMBERED:
                self._solved.clear()
            self._solved[key] = apply_rule(self._precedence(pages, request), self.rule)
        return self._solved[key]
