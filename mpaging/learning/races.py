"""Learn α from the requests themselves, with no chain.

Each cached page has a score, the sum of one weight for each feature. The model (Bradley and
Terry's) is that p is requested before q with probability α = 1 / (1 + exp(score(q) − score(p))).
So the page with the lowest score has α ≤ ½ against every other, and evicting it is a dominating
distribution. Later requests decide each such race, whatever the cache holds, and each result
moves the weights. HALP (Song and others, 2023) learns evictions from pairs in this way.
"""

import random
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from math import fsum, isqrt, sqrt, tanh

from mpaging.learning.features import FEATURES, Feature, History, Record, age
from mpaging.pages import Page
from mpaging.policies.base import Policy

RATE, CAUTION = 0.1, 0.5  # AdaGrad's rate, and the sum of squared errors that it starts from
DRAWN, KEPT = 8, 4  # candidates drawn at random, and kept from the last miss
OPEN = 64  # a race is given up when this many times k more have started

AGES = sorted({isqrt((1 << level) - 1) + 1 for level in range(63)})  # the least in each bin

Watcher = Callable[[int, float, bool, dict[int, float]], object]


@dataclass(slots=True)
class Cell:
    """One bin of one feature."""

    weight: float = 0.0
    squares: float = CAUTION


#: A page's score, its record, and the cells that gave the score.
Runner = tuple[float, Record, tuple[Cell, ...]]


def chance(lead: float) -> float:
    """The logistic function, in a form that cannot overflow."""
    return (1 + tanh(lead / 2)) / 2


def learn(winner: Sequence[Cell], loser: Sequence[Cell]) -> None:
    """One step of AdaGrad on the logistic loss."""
    lead = 0.0
    for up, down in zip(winner, loser, strict=True):
        lead += up.weight - down.weight
    error = 1 - chance(lead)
    step, square = RATE * error, error * error
    for up, down in zip(winner, loser, strict=True):
        if up is not down:
            up.squares += square
            up.weight += step / sqrt(up.squares)
            down.squares += square
            down.weight -= step / sqrt(down.squares)


class Memory:
    """All that changes in one run."""

    def __init__(self, features: list[Feature], k: int, now: int, seed: float) -> None:
        self.history, self.coins = History(k, now), random.Random(seed)
        self.tables: dict[Feature, dict[Hashable, Cell]] = {f: defaultdict(Cell) for f in features}
        if age in self.tables:  # old pages score low, so it starts as LRU
            self.tables[age].update({level: Cell(-0.1 * level) for level in range(1, 64)})
        self.slots: list[Record] = []  # the cache, to draw from
        self.places: OrderedDict[Record, int] = OrderedDict()  # its slots, least recent first
        self.drawn: list[int] = []
        self.kept: list[Record] = []
        self.ranked: tuple[tuple[int, Page], list[Runner]] | None = None
        self.started = 0
        self.races: OrderedDict[int, tuple[Runner, Runner]] = OrderedDict()  # the open ones
        self.entered: dict[Page, dict[int, None]] = defaultdict(dict)  # each page's open races

    def rank(self, request: Page) -> list[Runner]:
        """The candidates for eviction, lowest score first. Asking changes no later choice."""
        history, slots = self.history, self.slots
        if self.ranked and self.ranked[0] == (history.now, request):
            return self.ranked[1]
        if len(slots) <= 16:
            records = list(self.places)
        else:
            newest = reversed(self.places)
            chosen = [next(iter(self.places)), *self.kept, *(slots[i] for i in self.drawn)]
            records = list(dict.fromkeys([*chosen, next(newest), next(newest)]))
        history.look_back(request)
        tables = self.tables.items()
        columns = [[table[f(record, history)] for record in records] for f, table in tables]
        runners = [
            (fsum([cell.weight for cell in cells]), record, cells)
            for record, cells in zip(records, zip(*columns, strict=True), strict=True)
        ]
        runners.sort(key=lambda runner: (runner[0], runner[1].last))
        self.ranked = (history.now, request), runners
        return runners

    def start_races(self, runners: list[Runner]) -> None:
        size, toss = len(runners), self.coins.random
        a, b, c, d, e = (int(size * toss()) for _ in range(5))
        for i, j in (0, 1 % size), (0, a), (b, c), (d, e):
            if i != j:
                self.started += 1
                self.races[self.started] = runners[i], runners[j]
                self.entered[runners[i][1].page][self.started] = None
                self.entered[runners[j][1].page][self.started] = None
                if len(self.races) > OPEN * self.history.k:
                    self.close(next(iter(self.races)))

    def close(self, race: int) -> tuple[Runner, Runner]:
        pair = self.races.pop(race)
        for _, record, _ in pair:
            entered = self.entered[record.page]
            del entered[race]
            if not entered:
                del self.entered[record.page]
        return pair

    def admit(self, request: Page, victim: Page | None) -> None:
        history, place = self.history, len(self.slots)
        if victim is not None:
            place = self.places.pop(history.records[victim])
            history.evict(history.records[victim])
        record = history.add(request)
        if record in self.places:
            self.places.move_to_end(record)
        else:
            self.places[record] = place
            self.slots[place : place + 1] = [record]
            size, toss = len(self.slots), self.coins.random
            self.drawn = [int(size * toss()) for _ in range(DRAWN)]


class RaceLearner(Policy):
    """Learn, as it runs, which of two pages will be requested first (Chapter 12).

    It needs no chain and no training, and it starts as LRU. Its coins follow the run's seed.

    Parameters
    ----------
    features : list of names and functions, optional
        By default all of `RaceLearner.FEATURES`: ``"age"``, ``"frequency"``, ``"period"``,
        ``"context"`` and ``"identity"``. Leave a name out to switch it off. A function of your
        own, ``feature(record, history)``, puts a cached page in one of a few bins, of any
        hashable kind. It may read ``record.page``, ``.last`` (the time of its last request),
        ``.count`` and ``.gap`` (between its last two requests, or 0), and ``history.now`` and
        ``.k``.
    watch : function, optional
        Called as ``watch(time, alpha, won, ages)`` whenever a race is decided. `time` is the
        position of the request that decides it. `alpha` is the chance that the first of its two
        pages was given when it began, and `won` says whether that page came first. `ages` is the
        age table as it now stands, ``{the least age in a bin: its weight}``.

    Examples
    --------
    >>> import mpaging as mp
    >>> loop = list(range(9)) * 100
    >>> mp.simulate(mp.RaceLearner(), loop, k=8, seed=0).misses < 150  # LRU misses all 900
    True

    With age alone, the table turns from LRU into MRU:

    >>> seen = []
    >>> learner = mp.RaceLearner(["age"], watch=lambda time, alpha, won, ages: seen.append(ages))
    >>> run = mp.simulate(learner, loop, k=8, seed=0)
    >>> seen[0][1] > seen[0][8], seen[-1][1] > seen[-1][8]
    (True, False)

    One more feature:

    >>> def parity(record, history):
    ...     return record.page % 2
    >>> learner = mp.RaceLearner([*mp.RaceLearner.FEATURES, parity])
    """

    FEATURES = tuple(FEATURES)
    _never_exact = "its weights never repeat, and it tosses its own coins"

    def __init__(
        self, features: Iterable[str | Feature] = FEATURES, watch: Watcher | None = None
    ) -> None:
        alone = isinstance(features, str) or not isinstance(features, Iterable)
        self.features, self.watch = (features,) if alone else tuple(features), watch
        self._functions: list[Feature] = []
        for each in self.features:
            if not (callable(each) or each in self.FEATURES):
                raise ValueError(
                    f"{each!r} is not a feature. Choose from {', '.join(self.FEATURES)}, "
                    "or give a function feature(record, history)."
                )
            self._functions += [each] if callable(each) else FEATURES[each]
        if not self.features:
            raise ValueError("features is empty. Give at least one, such as ['age'].")
        if not (watch is None or callable(watch)):
            raise ValueError(
                f"watch must be a function of (time, alpha, won, ages), not {watch!r}."
            )

    def __repr__(self) -> str:
        names = [getattr(each, "__name__", each) for each in self.features]
        return f"RaceLearner({'' if self.features == self.FEATURES else names})"

    def start(self, cache: Sequence[Page], k: int) -> Memory:
        memory = Memory(self._functions, k, -len(cache), self.coins().random())
        for page in cache:
            memory.admit(page, None)
        return memory

    def victim(self, memory: Memory, cache: Sequence[Page], request: Page) -> Page:
        return memory.rank(request)[0][1].page

    def update(self, memory: Memory, request: Page, victim: Page | None) -> Memory:
        if victim is not None:
            runners = memory.rank(request)
            memory.start_races(runners)
            memory.kept = [each for _, each, _ in runners[: KEPT + 1] if each.page != victim]
        for race in [*memory.entered.get(request, ())]:
            first, second = memory.close(race)
            won = first[1].page == request
            learn(*((first[2], second[2]) if won else (second[2], first[2])))
            if self.watch:
                table = memory.tables.get(age, {})
                ages = {n: table[(n * n).bit_length()].weight for n in AGES if table}
                self.watch(memory.history.now, chance(first[0] - second[0]), won, ages)
        memory.admit(request, victim)
        return memory
