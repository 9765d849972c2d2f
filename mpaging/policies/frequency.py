"""The policy that counts requests."""

from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from mpaging.pages import Page
from mpaging.policies.base import Policy


class Counts(dict[Page, int]):
    """Each cached page's count, least recently used first. For speed, each count's pages too."""

    def __init__(self, counts: Iterable[tuple[Page, int]]) -> None:
        super().__init__(counts)
        self.least = min(self.values(), default=1)
        self.pages: dict[int, OrderedDict[Page, None]] = defaultdict(OrderedDict)
        for page, count in self.items():
            self.pages[count][page] = None

    def take(self, page: Page) -> int:
        """Remove `page`, and return its count: 0 if it was not here."""
        if count := self.pop(page, 0):
            del self.pages[count][page]
            if not self.pages[count]:
                del self.pages[count]
        return count

    def __reduce__(self) -> tuple[Any, ...]:
        return Counts, (list(self.items()),)


class LFU(Policy):
    """Least frequently used: evict the page with the fewest requests since it was loaded.

    Among equals it evicts the least recently used (Chapter 1).

    >>> import mpaging as mp
    >>> mp.simulate(mp.LFU(), [0, 0, 1, 2], k=2).evictions
    [None, None, None, 1]
    """

    _no_long_run = "its counts grow without bound, so it has infinitely many states"

    def start(self, cache: Sequence[Page], k: int) -> dict[Page, int]:
        counts = dict.fromkeys(cache, 1)
        # A subclass may edit the counts, to age them say, and an index would not notice.
        return Counts(counts.items()) if type(self) is LFU else counts

    def victim(self, memory: dict[Page, int], cache: Sequence[Page], request: Page) -> Page:
        if isinstance(memory, Counts):
            return next(iter(memory.pages[memory.least]))
        return min(memory, key=memory.__getitem__)

    def update(self, memory: dict[Page, int], request: Page, victim: Page | None) -> Any:
        if isinstance(memory, Counts):
            memory.take(victim)
            memory[request] = count = memory.take(request) + 1
            memory.pages[count][request] = None
            if count == 1 or memory.least not in memory.pages:
                memory.least = count
            return memory
        memory.pop(victim, None)
        memory[request] = memory.pop(request, 0) + 1
        return memory
