"""The offline optimum."""

import heapq
from collections.abc import Sequence

import numpy as np

from mpaging.pages import Page
from mpaging.policies.base import Policy

#: The time, and a heap of (minus the time of its next request, page), farthest page on top.
Schedule = tuple[int, list[tuple[int, Page]]]


class Belady(Policy):
    """Evict the page whose next request is farthest in the future (Chapter 1).

    No policy misses less on any sequence (Belady, 1966; proved in Chapter 6). It is offline:
    `simulate` shows it the whole sequence. Among pages that never come again, it evicts the
    least recently used.

    >>> import mpaging as mp
    >>> mp.simulate(mp.Belady(), [0, 1, 2, 0, 1], k=2).evictions
    [None, None, 1, None, 2]
    """

    _never_exact = "it reads the future, so it is not a function of the past"

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> Policy:
        return _Clairvoyant(requests)


class _Clairvoyant(Policy):
    """Belady's rule on one sequence."""

    def __init__(self, requests: Sequence[Page]) -> None:
        self._first: dict[Page, int] = {}
        self._next = [0] * len(requests)
        # "Never" is a time past the end, a different one for each page, so there are no ties.
        self._never = 2 * len(requests)
        for time in reversed(range(len(requests))):
            self._next[time] = self._first.get(requests[time], self._never - time)
            self._first[requests[time]] = time

    def start(self, cache: Sequence[Page], k: int) -> Schedule:
        due = [self._first.get(page, self._never + k - slot) for slot, page in enumerate(cache)]
        return 0, sorted((-time, page) for time, page in zip(due, cache, strict=True))

    def victim(self, memory: Schedule, cache: Sequence[Page], request: Page) -> Page:
        # Outdated entries name times that have passed, so they never reach the top.
        return memory[1][0][1]

    def update(self, memory: Schedule, request: Page, victim: Page | None) -> Schedule:
        time, heap = memory
        if victim is not None:
            heapq.heappop(heap)
        heapq.heappush(heap, (-self._next[time], request))
        return time + 1, heap
