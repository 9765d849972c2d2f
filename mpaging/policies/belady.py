"""The offline optimum."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from mpaging.pages import Page
from mpaging.policies.base import Policy


class Schedule(NamedTuple):
    """What Belady's rule knows. Times are negated, so that the farthest is on top of the heap."""

    coming: list[int]  # for each request still to serve, last first: when its page comes again
    due: dict[Page, int]  # for each cached page, when it comes next
    heap: list[tuple[int, Page]]  # the same, among entries that are out of date


class Belady(Policy):
    """Evict the page whose next request is farthest in the future (Chapter 1).

    No policy misses less on any sequence (Belady, 1966; proved in Chapter 3). It is offline:
    `simulate` shows it the whole sequence. Among pages that never come again, it evicts the
    least recently used.

    >>> import mpaging as mp
    >>> mp.simulate(mp.Belady(), [0, 1, 2, 0, 1], k=2).evictions
    [None, None, 1, None, 2]
    """

    def start(self, cache: Sequence[Page], k: int) -> Schedule:
        requests, coming, first = self.future(), [], dict[Page, int]()
        # "Never" is a time past the end, a different one for each page, so there are no ties.
        never = 2 * len(requests)
        for time in reversed(range(len(requests))):
            coming.append(first.get(requests[time], time - never))
            first[requests[time]] = -time
        due = {page: first.get(page, slot - k - never) for slot, page in enumerate(cache)}
        return Schedule(coming, due, sorted((time, page) for page, time in due.items()))

    def victim(self, memory: Schedule, cache: Sequence[Page], request: Page) -> Page:
        return memory.heap[0][1]

    def update(self, memory: Schedule, request: Page, victim: Page | None) -> Schedule:
        coming, due, heap = memory
        due.pop(victim, None)
        due[request] = time = coming.pop()
        heapq.heappush(heap, (time, request))
        if len(heap) > 2 * len(due) + 64:
            heap[:] = sorted((time, page) for page, time in due.items())
        while due.get(heap[0][1]) != heap[0][0]:
            heapq.heappop(heap)
        return memory
