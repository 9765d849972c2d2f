"""The protocol that every policy follows, for the simulator and the exact evaluator alike."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from mpaging.pages import Page, SortedCache

#: One page, or the probability of each of several.
Victim = Page | dict[Page, float]


class Policy:
    """A rule for choosing which page to evict (Chapter 1).

    Subclass it and write `victim`. A policy that remembers something also writes `start` and
    `update`. Keep all that changes in the *memory* and none of it on ``self``, and return
    probabilities in place of tossing coins. Then `simulate` can run the policy, and
    `expected_misses` and `miss_rate` can follow every branch of it.

    Examples
    --------
    >>> import mpaging as mp
    >>> class MostRecentlyUsed(mp.Policy):
    ...     def start(self, cache, k):
    ...         return cache[-1] if cache else None
    ...     def victim(self, memory, cache, request):
    ...         return memory
    ...     def update(self, memory, request, victim):
    ...         return request
    >>> mp.simulate(MostRecentlyUsed(), [0, 1, 2, 0, 1, 2], k=2).misses
    4
    >>> round(mp.miss_rate(MostRecentlyUsed(), mp.instances.cycle(3), k=2), 6)
    0.5
    """

    #: Set these to a reason, such as "it reads the future", where exact costs are not to be had:
    #: the first at any horizon, the second in the long run.
    _never_exact: str | None = None
    _no_long_run: str | None = None

    def start(self, cache: Sequence[Page], k: int) -> Any:
        """The first memory, given the starting cache (oldest page first) and the cache size.

        A memory is plain data: numbers, pages, tuples, lists, sets and dicts.
        """
        return None

    def victim(self, memory: Any, cache: Sequence[Page], request: Page) -> Victim:
        """The page to evict, or a dict of probabilities, when `request` misses a full `cache`.

        The cache is in sorted order. Leave the memory as it is.
        """
        raise NotImplementedError(f"{self!r} needs a method victim(self, memory, cache, request).")

    def update(self, memory: Any, request: Page, victim: Page | None) -> Any:
        """The memory after a request. `victim` is None if nothing was evicted.

        You may change the memory in place, but return it.
        """
        return memory

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> "Policy":
        """The policy to simulate on `requests`: a hook for those that must see the sequence."""
        return self

    def _memories(self, n: int, k: int) -> int:
        """Roughly how many memories go with one cache and last page, if any request can follow."""
        return 1


def require_policy(policy: object) -> Policy:
    """Return `policy`, or explain what a policy is."""
    if isinstance(policy, type) and issubclass(policy, Policy):
        raise ValueError(f"Pass a policy, not its class: write {policy.__name__}(...).")
    if not isinstance(policy, Policy):
        raise ValueError(f"{policy!r} is not a policy. Use mp.LRU(), or subclass mp.Policy.")
    return policy


def victim_chances(policy: Policy, answer: Any, cache: Collection[Page]) -> dict[Page, float]:
    """What `policy.victim` answered, checked, as the positive probability of each victim."""
    if isinstance(answer, list | set | np.ndarray):
        raise ValueError(f"{policy!r} chose {answer!r}. Return one page, or {{page: probability}}.")
    chances = answer if isinstance(answer, dict) else {answer: 1.0}
    for page, chance in chances.items():
        if chance and page not in cache:
            raise ValueError(
                f"{policy!r} evicted page {page!r}, which is not in the cache. "
                f"victim() must choose among the cached pages, {repr(SortedCache(cache))[:200]}."
            )
    total = math.fsum(chances.values())
    if not (abs(total - 1) <= 1e-6 and min(chances.values()) >= 0):
        raise ValueError(
            f"{policy!r} gave probabilities that sum to {total:.6g}. "
            "They must be nonnegative and sum to 1."
        )
    return {page: chance / total for page, chance in chances.items() if chance}


def draw_victim(
    policy: Policy, answer: Any, cache: Collection[Page], rng: np.random.Generator
) -> Page:
    """One page, drawn as `policy.victim` answered. A sure choice tosses no coin."""
    chances = victim_chances(policy, answer, cache)
    left = rng.random() if len(chances) > 1 else 0.0
    for page, chance in chances.items():
        left -= chance
        if left < 0:
            return page
    return page


def forgot_memory(policy: Policy) -> ValueError:
    """The error for an `update` that changed its memory in place and returned nothing."""
    return ValueError(f"{policy!r}.update returned None. End it with `return memory`.")
