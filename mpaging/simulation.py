"""Run a policy on one sequence, or on many to estimate its expected cost."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy.special import stdtrit

from mpaging.errors import TooLargeError, whole_number
from mpaging.model.sampling import Seed, generator
from mpaging.pages import Page, SortedCache, as_pages, starting_cache
from mpaging.policies.base import Policy, draw_victim, forgot_memory, require_policy
from mpaging.progress import Progress

MAX_RUNS = 10**7
MAX_SIMULATED = 10**9  # requests, over all the runs of an estimate


@dataclass(frozen=True)
class Run:
    """What a policy did on one sequence.

    Attributes
    ----------
    misses : int
    evictions : list
        One entry a request: the page that left, or None.
    requests : list
    cache : tuple
        The starting cache.
    """

    misses: int
    evictions: list[Page | None] = field(repr=False)
    requests: list[Page] = field(repr=False)
    cache: tuple[Page, ...] = field(repr=False)

    @cached_property
    def hits(self) -> list[bool]:
        """For each request, whether it was a hit."""
        cached, hits = set(self.cache), []
        for request, victim in zip(self.requests, self.evictions, strict=True):
            hits.append(request in cached)
            cached.discard(victim)
            cached.add(request)
        return hits

    def caches(self) -> list[tuple[Page, ...]]:
        """The cache at the start and after each request. A new page takes its victim's slot."""
        history = [self.cache]
        for request, victim in zip(self.requests, self.evictions, strict=True):
            slots = tuple(request if page == victim else page for page in history[-1])
            history.append(slots if request in slots else (*slots, request))
        return history


def simulate(
    policy: Policy, requests: Iterable[Page], k: int, cache: Iterable[Page] = (), seed: Seed = None
) -> Run:
    """Serve `requests` with a cache of `k` pages (Chapter 1).

    Parameters
    ----------
    policy : Policy
    requests : sequence of pages
    k : int
    cache : sequence of pages, optional
        The starting cache, oldest page first. It is empty by default, and the misses that fill
        it count.
    seed : int, optional
        For the policy's coins.

    Examples
    --------
    >>> import mpaging as mp
    >>> run = mp.simulate(mp.LRU(), "abacb", k=2)
    >>> run.misses, run.evictions
    (4, [None, None, None, 'b', 'a'])
    """
    k = whole_number(k, "The cache size k", 1)
    first, pages = starting_cache(cache, k), as_pages(requests, "requests")
    # A stream of its own: the requests may have been drawn with this very seed.
    rng = np.random.default_rng(generator(seed).integers(1 << 62))
    # A list goes to the policy as it is, since a subclass may carry the times of the requests.
    bound = require_policy(policy)._for_run(requests if isinstance(requests, list) else pages, rng)
    cached = set(first)
    view, memory = SortedCache(cached), bound.start(first, k)
    in_place = isinstance(memory, list | dict | set)
    choose, update = bound.victim, bound.update
    evictions: list[Page | None] = [None] * len(pages)
    misses, room, block = 0, k - len(first), 512
    victim: Any
    with Progress(f"Simulating {policy!r}", len(pages)) as progress:
        for begin in range(0, len(pages), block):
            for time, request in enumerate(pages[begin : begin + block], begin):
                victim = None
                if request not in cached:
                    if misses >= room:
                        victim = choose(memory, view, request)
                        try:
                            cached.remove(victim)
                        except (KeyError, TypeError):  # probabilities, or a mistake
                            victim = draw_victim(policy, victim, cached, rng)
                            cached.remove(victim)
                        evictions[time] = victim
                    misses += 1
                    cached.add(request)
                memory = update(memory, request, victim)
                if memory is None and in_place:
                    raise forgot_memory(policy)
            progress(begin)
    return Run(misses, evictions, pages, first)


class RequestModel(Protocol):
    """Anything that has pages and draws requests."""

    @property
    def labels(self) -> Sequence[Page]: ...
    def sample(self, length: int, seed: Seed = None) -> Sequence[Page]: ...


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo mean, and the ends of a confidence interval for the true value."""

    mean: float
    low: float
    high: float
    confidence: float

    def __str__(self) -> str:
        return (
            f"{self.mean:.4g} ± {self.high - self.mean:.2g} ({self.confidence * 100:g}% confidence)"
        )


def estimate_misses(
    policy: Policy,
    chain: RequestModel,
    k: int,
    horizon: int,
    cache: Iterable[Page] | None = None,
    *,
    runs: int = 200,
    confidence: float = 0.95,
    seed: Seed = None,
) -> Estimate:
    """Estimate `expected_misses` from independent runs, with Student's interval (Chapter 2).

    It works for every policy, `Belady` included, and on a renewal model as on a chain. One seed
    gives every policy the same sequences. The interval is too narrow if misses are so rare that
    few runs see one.

    >>> import mpaging as mp
    >>> chain = mp.instances.independent([1, 1, 1])
    >>> estimate = mp.estimate_misses(mp.LRU(), chain, k=2, horizon=30, seed=0)
    >>> estimate.low < 10 < estimate.high
    True
    """
    k, horizon = whole_number(k, "The cache size k", 1), whole_number(horizon, "horizon", 0)
    runs = whole_number(runs, "runs", 2)
    if runs > MAX_RUNS or runs * horizon > MAX_SIMULATED:
        raise TooLargeError(
            f"{runs:,} runs of {horizon:,} requests are past the limit of {MAX_RUNS:,} runs and "
            f"{MAX_SIMULATED:,} requests in all. Lower runs or horizon, or use mp.expected_misses."
        )
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")
    if not hasattr(chain, "sample"):
        raise ValueError("chain must draw requests. Wrap a matrix as mp.MarkovChain(matrix).")
    first = starting_cache(chain.labels[:k] if cache is None else cache, k)
    seeds = generator(seed).integers(1 << 62, size=runs).tolist()
    counts: list[int] = []
    with Progress(f"Sampling {policy!r}", runs) as progress:
        for each in seeds:
            counts.append(simulate(policy, chain.sample(horizon, each), k, first, each).misses)
            progress(len(counts))
    mean = float(np.mean(counts))
    margin = float(stdtrit(runs - 1, (1 + confidence) / 2) * np.std(counts, ddof=1) / runs**0.5)
    return Estimate(mean, mean - margin, mean + margin, confidence)
