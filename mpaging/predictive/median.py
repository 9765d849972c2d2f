"""Evict the page with the largest median wait, on a renewal model or on a Markov chain."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mpaging.errors import TooLargeError
from mpaging.model.chain import MarkovChain
from mpaging.model.renewal import HALF, RenewalModel, TimedRequests
from mpaging.numerics import Array
from mpaging.numerics.elimination import exits, make_table
from mpaging.pages import Page
from mpaging.policies.base import Policy, Victim
from mpaging.predictive.rules import PredictivePolicy, largest

BLOCK = 2048  # requests whose medians SciPy is asked for at once: a call costs more than a value
MAX_STORED = 100_000_000  # entries in the powers of a matrix that are kept
NO_TIMES = (
    "Median on a RenewalModel needs the time of each request. Pass mp.simulate the list that "
    "model.sample(...) returned, or a slice of it; a list that was copied, joined or edited "
    "has no times."
)


class Median(Policy):
    """Evict the page whose next request has the largest median time (Chapter 7).

    The algorithm is Lund, Phillips and Reingold's. On a renewal model it expects at most 4 times
    the misses of any online policy. On a Markov chain no such bound is claimed. Where several
    times are medians the least is used, and ties between pages go to the one listed last.

    Parameters
    ----------
    model : RenewalModel or MarkovChain
        On a renewal model the medians depend on each page's age, so the requests must come from
        `RenewalModel.sample`. On a chain they depend on the last request, and exact costs can be
        had. On a chain from `fit`, a page that has no row of its own is evicted first.

    Examples
    --------
    >>> import mpaging as mp
    >>> from scipy import stats
    >>> model = RenewalModel([stats.randint(gap, gap + 1) for gap in (2, 3, 5)])
    >>> requests = model.sample(30, seed=0)
    >>> [mp.simulate(policy, requests, k=2).misses for policy in (Median(model), mp.Belady())]
    [12, 12]
    >>> round(mp.miss_rate(Median(mp.instances.cycle(4)), mp.instances.cycle(4), k=3), 6)
    0.333333
    """

    def __init__(self, model: RenewalModel | MarkovChain) -> None:
        if not isinstance(model, RenewalModel | MarkovChain):
            raise ValueError(
                f"Median needs a RenewalModel or a MarkovChain, not {type(model).__name__}. Wrap "
                "distributions as mp.RenewalModel(gaps), or a matrix as mp.MarkovChain(matrix)."
            )
        self.model = model
        if isinstance(model, RenewalModel):
            self._never_exact = "it reads the times of the requests, which a chain does not have"

    def waits(self, last: Page) -> Array:
        """On a chain, the median number of requests from `last` until each page next comes.

        It is inf for a page that, by any time, is more likely not to have come. On a renewal
        model use `RenewalModel.median_wait`.

        >>> import mpaging as mp
        >>> Median(mp.instances.independent([4, 3, 2, 1])).waits(last=0)
        array([2., 2., 4., 7.])
        """
        if isinstance(self.model, RenewalModel):
            raise ValueError("On a renewal model waits depend on age. Use model.median_wait.")
        return self._on_chain.waits(self.model.index(last), np.arange(self.model.n))

    def start(self, cache: Sequence[Page], k: int) -> Any:
        return self._on_chain.start(cache, k)

    def victim(self, memory: Any, cache: Sequence[Page], request: Page) -> Victim:
        return self._on_chain.victim(memory, cache, request)

    def update(self, memory: Any, request: Page, victim: Page | None) -> Any:
        return self._on_chain.update(memory, request, victim)

    @cached_property
    def _on_chain(self) -> "_ByLastPage":
        if isinstance(self.model, RenewalModel):
            raise ValueError(NO_TIMES)
        return _ByLastPage(self.model)

    def _for_run(self, requests: Sequence[Page], rng: np.random.Generator) -> Policy:
        if isinstance(self.model, MarkovChain):
            self._on_chain._for_run(requests, rng)
            return self
        if not (isinstance(requests, TimedRequests) and requests._intact()):
            raise ValueError(NO_TIMES)
        return _ByAge(self.model, requests)


class _ByAge(Policy):
    """The median rule on one timed sequence. The memory counts the requests served.

    It works out a block of medians ahead, but each from the requests up to its own moment only.
    """

    def __init__(self, model: RenewalModel, requests: TimedRequests) -> None:
        self._model, self._requests = model, requests
        self._numbers = np.array([model._number(page) for page in requests], dtype=int)
        self._positions = [np.flatnonzero(self._numbers == number) for number in range(model.n)]
        self._block = -1
        self._medians: dict[int, Array] = {}

    def start(self, cache: Sequence[Page], k: int) -> int:
        for page in cache:
            self._model._number(page)
        return 0

    def victim(self, memory: int, cache: Sequence[Page], request: Page) -> Page:
        block, offset = divmod(memory, BLOCK)
        if block != self._block:
            self._block, self._medians = block, {}
        # The guarantee needs ties to go to the page that is served last in a shared instant.
        pages = sorted(map(self._model._number, cache), reverse=True)
        due = np.array([self._due(page)[offset] for page in pages])
        return self._model.labels[pages[largest(due).argmax()]]

    def update(self, memory: int, request: Page, victim: Page | None) -> int:
        return memory + 1

    def _due(self, page: int) -> Array:
        """At each request of the block, the median time of the next request for `page`."""
        if page not in self._medians:
            times, own = self._requests.times, self._positions[page]
            now = np.arange(self._block * BLOCK, min((self._block + 1) * BLOCK, len(times)))
            first = self._requests._before.get(self._model.labels[page], 0.0)
            last = np.append(first, times[own])[np.searchsorted(own, now, side="right")]
            # A page listed after the one being served may yet come in this same instant.
            may_be_due = page > self._numbers[now]
            gaps = self._model._median_gaps(page, times[now] - last, may_be_due)
            self._medians[page] = last + gaps
        return self._medians[page]


class _ByLastPage(PredictivePolicy):
    """The median rule on a chain. A page's medians are found when it is first a candidate."""

    def __init__(self, chain: MarkovChain) -> None:
        super().__init__(chain)
        self._medians: dict[int, Array] = {}

    def waits(self, last: int, pages: Array) -> Array:
        for page in pages:
            if page not in self._medians:
                self._medians[page] = passage_medians(self.chain.matrix, page)
        return np.array([self._medians[page][last] for page in pages])

    def _chances(self, memory: int | None, pages: Array, request: int) -> Array:
        return largest(self.waits(request, pages)[::-1])[::-1]


def passage_medians(matrix: Array, target: int) -> Array:
    """From each page, the least t such that `target` comes in t steps with probability ≥ 1/2.

    A probability within 1e-12 of a half counts as a half. Nothing is subtracted on the way, so a
    median of 1e14 has about twelve correct digits.
    """
    avoiding, arriving = matrix.copy(), matrix[:, target]
    avoiding[:, target] = 0
    medians = _by_steps(avoiding, arriving)
    if np.isnan(medians).any():
        medians[np.isnan(medians) & _never_half(avoiding, arriving)] = np.inf
    starts = np.flatnonzero(np.isnan(medians))
    if len(starts):
        medians[starts] = _by_squaring(avoiding, arriving, starts)
    return medians


def _by_steps(avoiding: Array, arriving: Array) -> Array:
    """The medians that n steps settle, at O(n²) a step. The others are NaN.

    The *hazard* of a start is the chance of arriving at the next step, given no arrival so far.
    Every later hazard is an average of today's, so once they agree the rest is geometric.
    """
    size = len(avoiding)
    thin = size > 100 and np.count_nonzero(avoiding) < size**2 / 10
    step = sparse.csr_array(avoiding) if thin else avoiding
    waiting, medians = np.ones(size), np.full(size, np.nan)
    for time in range(1, size + 1):
        waiting, arriving = step @ waiting, step @ arriving
        medians[np.isnan(medians) & (waiting <= HALF)] = time
        unsettled = np.isnan(medians)
        if not unsettled.any():
            break
        hazards = arriving[waiting > 0] / waiting[waiting > 0]
        if hazards.min() > 1e-300 and hazards.max() < 1:
            decay = np.log1p(-np.array([[hazards.max()], [hazards.min()]]))
            soonest, latest = time + np.ceil(np.log(HALF / waiting[unsettled]) / decay)
            if (latest <= soonest * (1 + 1e-13)).all():
                medians[unsettled] = latest
                break
    return medians


def _never_half(avoiding: Array, arriving: Array) -> Array:
    """The starts with an infinite median, among those whose median is known to exceed n.

    Arrivals that stop for good stop within n steps. So a chance of exactly a half of ever
    arriving, not reached by then, is only approached.
    """
    return np.asarray(exits(make_table(np.column_stack([avoiding, arriving])))[:, 0] <= HALF)


def _by_squaring(avoiding: Array, arriving: Array, starts: Array) -> Array:
    """Double the number of steps until it is past every median, then bisect. O(n³) a doubling."""
    size = len(avoiding)
    states = np.eye(size + 1)  # the last state is "has arrived"
    powers = [np.vstack([np.column_stack([avoiding, arriving]), states[-1]])]
    while (powers[-1][starts, -1] < 1 - HALF).any() and len(powers) < 1023:
        if max(len(powers), 64) * size**2 > MAX_STORED:
            raise TooLargeError(
                f"This chain mixes slowly, and its medians need {max(len(powers), 64)} matrices "
                f"on {size:,} pages, past the limit of {MAX_STORED:,} entries. Use fewer pages, "
                "or mp.MaxHittingTime."
            )
        square = powers[-1] @ powers[-1]
        powers.append(square / square.sum(axis=1, keepdims=True))  # or the drift from 1 doubles
    where, steps = states[starts], np.zeros(len(starts))
    for exponent, power in reversed(list(enumerate(powers))):
        further = where @ power
        early = further[:, -1] < 1 - HALF
        where[early] = further[early]
        steps[early] += 2.0**exponent
    return np.where(powers[-1][starts, -1] < 1 - HALF, np.inf, steps + 1)  # past the largest float
