"""Policies that keep the cached pages in a queue, and evict from its front."""

import math
from collections import OrderedDict
from collections.abc import Sequence

from mpaging.pages import Page
from mpaging.policies.base import Policy

#: The cached pages from front to back, each with its reference bit (which only Clock sets).
Queue = OrderedDict[Page, bool]


class QueuePolicy(Policy):
    """Evict from the front of a queue. Subclasses differ in how a request reorders it."""

    def start(self, cache: Sequence[Page], k: int) -> Queue:
        return OrderedDict.fromkeys(cache, False)

    def victim(self, memory: Queue, cache: Sequence[Page], request: Page) -> Page:
        return next(iter(memory))


class FIFO(QueuePolicy):
    """First in, first out: evict the page that was loaded longest ago (Chapter 1).

    >>> import mpaging as mp
    >>> mp.simulate(mp.FIFO(), [0, 1, 0, 2], k=2).evictions
    [None, None, None, 0]
    """

    def update(self, memory: Queue, request: Page, victim: Page | None) -> Queue:
        if victim is not None:
            del memory[victim]
        memory[request] = False
        return memory

    def _memories(self, n: int, k: int) -> int:
        return math.factorial(k) if n > k + 1 else 1  # one spare page only rotates the queue


class LRU(QueuePolicy):
    """Least recently used: evict the page that was requested longest ago (Chapter 1).

    >>> import mpaging as mp
    >>> mp.simulate(mp.LRU(), [0, 1, 0, 2], k=2).evictions
    [None, None, None, 1]
    """

    def update(self, memory: Queue, request: Page, victim: Page | None) -> Queue:
        if victim is not None:
            del memory[victim]
        elif request in memory:
            memory.move_to_end(request)
            return memory
        memory[request] = False
        return memory

    def _memories(self, n: int, k: int) -> int:
        return math.factorial(k - 1)


class Clock(QueuePolicy):
    """FIFO with a second chance (Chapter 1).

    A page enters with its bit clear, and a hit sets the bit. A page that reaches the front with
    its bit set goes to the back with the bit clear, and is not evicted.

    >>> import mpaging as mp
    >>> mp.simulate(mp.Clock(), [0, 1, 0, 2], k=2).evictions
    [None, None, None, 1]
    """

    def victim(self, memory: Queue, cache: Sequence[Page], request: Page) -> Page:
        return next((page for page, used in memory.items() if not used), next(iter(memory)))

    def update(self, memory: Queue, request: Page, victim: Page | None) -> Queue:
        if victim is not None:
            page, used = memory.popitem(last=False)
            while used:
                memory[page] = False
                page, used = memory.popitem(last=False)
        memory[request] = request in memory
        return memory

    def _memories(self, n: int, k: int) -> int:
        return FIFO()._memories(n, k) << (k - 1)
