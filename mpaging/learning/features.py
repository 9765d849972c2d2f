"""What the race learner remembers of the past, and the features that it reads from that.

A feature is a function ``feature(record, history)`` that puts a cached page in a bin. The learner
keeps one weight for each bin, so a feature should have few: most take a logarithm.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from math import log2

from mpaging.pages import Page

CONTEXTS = (1, 4, 16)  # a context is the last so many requests
HALF_LIFE = 64  # of a page's heat, in units of k requests


@dataclass(slots=True, eq=False)
class Record:
    """What is known of one page. Times count requests."""

    page: Page
    first: int  # the time of its first request
    last: int  # and of its latest
    times: list[int] = field(default_factory=list)  # of all that are within the horizon
    count: int = 0  # its requests
    hits: int = 0  # its requests since it was loaded
    gap: int = 0  # between its last two requests, or 0
    pace: float = 0.0  # a running mean of the logarithms of its gaps
    heat: float = 0.0  # its count as of `last`, with old requests fading
    cached: bool = False


class History:
    """The last `horizon` requests, and a record of each page that is among them or is cached."""

    def __init__(self, k: int, now: int) -> None:
        self.k, self.now = k, now
        self.horizon = min(512 * k, max(32 * k, 30_000))
        self.fading = 0.5 ** (1 / (HALF_LIFE * k))
        self.records: dict[Page, Record] = {}
        self.echoes: list[int | None] = []  # when each of the present contexts last occurred
        self._recent: tuple[int, ...] = ()
        self._seen: dict[int, int] = {}
        self._log: deque[tuple[Record, list[int]]] = deque()

    def _contexts(self, name: int) -> list[int]:
        # A page goes by the time of its first request, since its own hash may vary between runs.
        recent = (name, *self._recent)
        return [hash(recent[:length]) for length in CONTEXTS]

    def look_back(self, request: Page) -> None:
        """Find the `echoes` of the contexts that end with `request`."""
        record = self.records.get(request)
        self.echoes = [*map(self._seen.get, self._contexts(record.first if record else self.now))]

    def add(self, request: Page) -> Record:
        """Note a request, and forget the one that passes the horizon."""
        now, record = self.now, self.records.get(request)
        if record is None:
            record = self.records[request] = Record(request, now, now)
        else:
            record.gap = now - record.last
            record.pace += (log2(record.gap) - record.pace) / min(record.count, 3)
        record.heat = record.heat * self.fading**record.gap + 1
        record.hits = record.hits + 1 if record.cached else 0
        record.count += 1
        record.last, record.cached = now, True
        record.times.append(now)
        contexts = self._contexts(record.first)
        for context in contexts:
            self._seen[context] = now
        self._recent = (record.first, *self._recent[: CONTEXTS[-1]])
        self._log.append((record, contexts))
        if len(self._log) > self.horizon:
            old, contexts = self._log.popleft()
            then = old.times.pop(0)
            for context in contexts:
                if self._seen.get(context) == then:
                    del self._seen[context]
            if not old.times and not old.cached:
                del self.records[old.page]
        self.now += 1
        return record

    def evict(self, record: Record) -> None:
        record.cached = False
        if not record.times:
            del self.records[record.page]


Feature = Callable[[Record, History], Hashable]


def age(record: Record, history: History) -> int:
    """The time since its last request, in two bins to each doubling. It can learn LRU, or MRU."""
    elapsed = history.now - record.last
    return (elapsed * elapsed).bit_length()


def hits_and_age(record: Record, history: History) -> Hashable:
    """It can learn that a page which is not soon used again never will be."""
    return min(record.hits, 8).bit_length(), (history.now - record.last).bit_length()


def heat(record: Record, history: History) -> int:
    """It can learn LFU."""
    return int(2 * log2(1 + 8 * record.heat * history.fading ** (history.now - record.last)))


def gap_and_age(record: Record, history: History) -> Hashable:
    """It can learn that a page is due."""
    return record.gap.bit_length(), (history.now - record.last).bit_length()


def pace_and_heat(record: Record, history: History) -> Hashable:
    """It can tell a burst of requests from a steady stream."""
    return record.gap and 1 + int(record.pace), int(1 + 2 * record.heat).bit_length()


def wait_after(context: int) -> Feature:
    """The Markov part: how long the page took to come, when this context last occurred."""

    def wait(record: Record, history: History) -> int:
        then = history.echoes[context]
        if then is None or record.last <= then:
            return 0
        took = record.times[bisect_right(record.times, then)] - then
        return (took * took).bit_length()

    return wait


def identity(record: Record, history: History) -> int:
    """It can learn a page's own habits."""
    return record.first % history.horizon


def cohort(record: Record, history: History) -> int:
    """Pages that first came together, such as those of one file, tend to behave alike."""
    return record.first % history.horizon // 32


FEATURES: dict[str, list[Feature]] = {
    "age": [age],
    "frequency": [hits_and_age, heat],
    "period": [gap_and_age, pace_and_heat],
    "context": [wait_after(context) for context in range(len(CONTEXTS))],
    "identity": [identity, cohort],
}
