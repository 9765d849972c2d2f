"""The policy that counts requests."""

from collections.abc import Sequence

from mpaging.pages import Page
from mpaging.policies.base import Policy

#: The requests to each cached page since it was loaded, least recently used page first.
Counts = dict[Page, int]


class LFU(Policy):
    """Least frequently used: evict the page with the fewest requests since it was loaded.

    Among equals it evicts the least recently used (Chapter 1).

    >>> import mpaging as mp
    >>> mp.simulate(mp.LFU(), [0, 0, 1, 2], k=2).evictions
    [None, None, None, 1]
    """

    _no_long_run = "its counts grow without bound, so it has infinitely many states"

    def start(self, cache: Sequence[Page], k: int) -> Counts:
        return dict.fromkeys(cache, 1)

    def victim(self, memory: Counts, cache: Sequence[Page], request: Page) -> Page:
        return min(memory, key=memory.__getitem__)

    def update(self, memory: Counts, request: Page, victim: Page | None) -> Counts:
        memory.pop(victim, None)
        memory[request] = memory.pop(request, 0) + 1
        return memory
