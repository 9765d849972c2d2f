"""Policies that toss coins, and know nothing of the requests to come."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from mpaging.pages import Page
from mpaging.policies.base import Policy, Victim


class EvenChances(Policy):
    """A policy that names some pages, each as likely to be evicted as any other."""

    def victim(self, memory: Any, cache: Sequence[Page], request: Page) -> Victim:
        pages = self._candidates(memory, cache)
        return dict.fromkeys(pages, 1 / len(pages))

    def _candidates(self, memory: Any, cache: Sequence[Page]) -> Any:
        return cache


class Random(EvenChances):
    """Evict a cached page chosen uniformly at random (Chapter 1).

    >>> Random().victim(None, [0, 1], request=2)
    {0: 0.5, 1: 0.5}
    """


class Marker(EvenChances):
    """Mark each page that is requested, and evict a random unmarked one (Chapter 1).

    A miss that finds every page marked clears the marks and starts a new phase. The pages of the
    starting cache are unmarked. The algorithm is due to Fiat, Karp, Luby, McGeoch, Sleator and
    Young (1991).

    >>> Marker().victim({1}, [0, 1, 2], request=3)
    {0: 0.5, 2: 0.5}
    """

    def start(self, cache: Sequence[Page], k: int) -> set[Page]:
        return Marks(unmarked=cache)

    def _candidates(self, memory: set[Page], cache: Sequence[Page]) -> Any:
        if isinstance(memory, Marks) and len(memory) + len(memory.unmarked) == len(cache):
            return memory.unmarked or cache
        return [page for page in cache if page not in memory] or cache

    def update(self, memory: set[Page], request: Page, victim: Page | None) -> set[Page]:
        if victim in memory:  # a marked page goes only when all are marked
            memory = Marks(unmarked=memory)
        if isinstance(memory, Marks) and request not in memory:
            memory.unmarked.put(request, present=False)
            if victim is not None:
                memory.unmarked.put(victim, present=False)
        memory.add(request)
        return memory

    def _memories(self, n: int, k: int) -> int:
        return 1 << (k - 1)


# The rest is for speed: with it, an eviction does not look at every cached page.
BLOCK = 1024


class InOrder:
    """Pages kept sorted, in short blocks. It empties itself if they cannot be compared."""

    def __init__(self, pages: Iterable[Any] = ()) -> None:
        self._fill(pages)

    def _fill(self, pages: Iterable[Any]) -> None:
        ordered = []
        with suppress(TypeError):
            ordered = sorted(pages)
        self._blocks = [ordered[i : i + BLOCK] for i in range(0, len(ordered) or 1, BLOCK)]
        self._fences, self._size = ordered[BLOCK::BLOCK], len(ordered)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Page]:
        return chain.from_iterable(self._blocks)

    def __getitem__(self, place: int) -> Any:
        for block in self._blocks:
            if place < len(block):
                return block[place]
            place -= len(block)

    def put(self, page: Any, present: bool) -> None:
        """Make sure that `page` is here, or that it is not."""
        try:
            block = self._blocks[bisect_right(self._fences, page)]
            place = bisect_left(block, page)
        except TypeError:
            return self._fill(())
        found = place < len(block) and bool(block[place] == page)
        block[place : place + found] = [page] * present
        self._size += present - found
        if len(block) > 3 * BLOCK:
            self._fill(self)


class Marks(set[Page]):
    """The marked pages, with the unmarked ones at hand."""

    def __init__(self, marked: Iterable[Page] = (), unmarked: Iterable[Page] = ()) -> None:
        super().__init__(marked)
        self.unmarked = InOrder(unmarked)

    def __reduce__(self) -> tuple[Any, ...]:
        return Marks, (set(self), list(self.unmarked))


class EvenDraw:
    """Draws the very page that drawing from `EvenChances.victim` would, without listing them."""

    def __init__(self, policy: Any) -> None:
        self._policy, self._coins = policy, policy.coins()
        self._cache: InOrder | None = None  # a copy, kept while the draws are from all of it

    def __call__(self, memory: Any, cache: Sequence[Page], request: Page) -> Page:
        pages = self._policy._candidates(memory, cache)
        if pages is not cache:
            self._cache = None
        elif not self._cache or len(self._cache) != len(cache):
            self._cache = InOrder(cache)
        pages = self._cache or pages
        victim: Page = pages[int(self._coins.random() * len(pages)) if len(pages) > 1 else 0]
        if self._cache:
            self._cache.put(request, present=True)
            self._cache.put(victim, present=False)
        return victim
