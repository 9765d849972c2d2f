"""A policy and a request chain together are one Markov chain. This module builds it.

A state is (the cache, the policy's memory, the last request). The states are found by asking
the policy what it would do, from the starting cache outwards.
"""

import pickle
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from mpaging.errors import NoExactValueError, TooLargeError
from mpaging.model.chain import MarkovChain
from mpaging.numerics import Array
from mpaging.pages import Page, SortedCache
from mpaging.policies.base import Policy, forgot_memory, victim_chances
from mpaging.predictive.rules import Dominating
from mpaging.progress import Progress
from mpaging.solvers.process import count_states, spell

MAX_STATES = 200_000
MAX_MOVES = 5_000_000  # pairs of a state and a request that can follow it
MAX_STORED = 20_000_000  # cached pages and bytes of memory, over all the states
TRIAL = 800_000  # effort, in pages and bytes handled, for a space that is probably too large
REPLAYED = 200
PLAIN = {int, bool, float, str, type(None)}
ADVICE = "mp.estimate_misses gives a Monte Carlo estimate with a confidence interval."


@dataclass(frozen=True)
class JointChain:
    """State 0 is the start, before any request."""

    moves: sparse.csr_array
    misses: Array  # the probability that the next request misses
    last: Array  # the number of the last page; -1 at the start


def joint_chain(
    policy: Policy, chain: MarkovChain, k: int, cache: Sequence[Page], horizon: int | None
) -> JointChain:
    """The states that `horizon` requests can reach. Those first met at the end have no moves."""
    foreseen = _foreseen_excess(policy, chain, k, horizon)
    # A policy with a queue or marks does reach them all if any request can follow. Others may
    # keep to a small corner of a vast space, so they get a short trial.
    if foreseen and chain.matrix.all() and policy._memories(chain.n, k) > 1:
        raise _too_large(policy, chain, k, f"up to {spell(foreseen)}")
    steps = sparse.csr_array(np.vstack([chain.matrix, chain.initial]))  # row -1 is the start
    followers = [row.tolist() for row in np.split(steps.indices, steps.indptr[1:-1])]
    machine = _Machine(policy, chain, k, cache)
    states, depths = [(0, -1)], [0]
    numbers = {states[0]: 0}
    # A transition is a request, then the policy's answer. Many states share one answer.
    questions: dict[tuple[int, int], int] = {}
    asked: list[int] = []
    answers: list[tuple[int, int, float]] = []
    missed: list[bool] = []
    done = 0
    with Progress(f"States of {policy!r}") as progress:
        while done < len(states) and depths[done] != horizon:
            position, last = states[done]
            for request in followers[last]:
                if (position, request) not in questions:
                    questions[position, request] = len(missed)
                    miss, outcomes = machine.serve(position, request)
                    for reached, chance in outcomes:
                        if numbers.setdefault((reached, request), len(states)) == len(states):
                            states.append((reached, request))
                            depths.append(depths[done] + 1)
                        answers.append((len(missed), numbers[reached, request], chance))
                    missed.append(miss)
                    if foreseen and machine.effort + len(asked) > TRIAL:
                        raise _too_large(policy, chain, k, f"up to {spell(foreseen)}")
                asked.append(questions[position, request])
            if len(states) > MAX_STATES or len(asked) > MAX_MOVES or machine.stored > MAX_STORED:
                hint = "A memory that grows without bound never fits. "
                raise _too_large(policy, chain, k, f"at least {len(states):,}", hint)
            done += 1
            progress(len(states))
    machine.check_repeatable(list(questions))
    lasts = np.array([last for _, last in states])
    rows = steps[lasts[:done]]
    ends = np.pad(rows.indptr, (0, len(states) - done), mode="edge")
    ask = sparse.csr_array((rows.data, asked, ends), shape=(len(states), len(missed)))
    question, state, chances = zip(*answers, strict=True)
    answer = sparse.csr_array((chances, (question, state)), shape=(len(missed), len(states)))
    return JointChain(sparse.csr_array(ask @ answer), ask @ np.array(missed, dtype=float), lasts)


class _Machine:
    """A policy as an automaton. A *position* is a cache with a memory."""

    def __init__(self, policy: Policy, chain: MarkovChain, k: int, cache: Sequence[Page]) -> None:
        self.policy, self.labels, self.k = policy, chain.labels, k
        self.positions: list[tuple[frozenset[Page], bytes]] = []
        self.numbers: dict[Hashable, int] = {}
        self.first_answers: list[tuple[bool, list[tuple[int, float]]]] = []
        self.stored = self.effort = 0
        self._number(frozenset(cache), policy.start(cache, k))

    def serve(self, position: int, request: int) -> tuple[bool, list[tuple[int, float]]]:
        """Whether the request misses, and each position that it may lead to, with its chance."""
        (cache, saved), page = self.positions[position], self.labels[request]
        chances: dict[Page | None, float] = {None: 1.0}
        if page not in cache and len(cache) == self.k:
            answer = self.policy.victim(pickle.loads(saved), SortedCache(cache), page)
            chances = victim_chances(self.policy, answer, cache)
            # A dominating distribution is a linear program.
            self.effort += 8000 if isinstance(self.policy, Dominating) else 100
        self.effort += len(chances) * (30 + self.k + len(saved))
        outcomes = []
        for victim, chance in chances.items():
            before = pickle.loads(saved)  # a copy, since update may work in place
            memory = self.policy.update(before, page, victim)
            if memory is None and isinstance(before, list | dict | set):
                raise forgot_memory(self.policy)
            outcomes.append((self._number(cache - {victim} | {page}, memory), chance))
        if len(self.first_answers) < REPLAYED:
            self.first_answers.append((page not in cache, outcomes))
        return page not in cache, outcomes

    def check_repeatable(self, questions: list[tuple[int, int]]) -> None:
        """Ask the first questions again, in reverse, to catch a policy that hides its state."""
        for question, answer in reversed(list(zip(questions, self.first_answers, strict=False))):
            if self.serve(*question) != answer:
                raise NoExactValueError(
                    f"{self.policy!r} gave two answers to one question. Keep what changes in the "
                    "memory, not on self, and return {page: probability} in place of tossing "
                    f"coins. Or leave it as it is: {ADVICE}"
                )

    def _number(self, cache: frozenset[Page], memory: Any) -> int:
        try:
            number = self.numbers.setdefault((cache, _frozen(memory)), len(self.positions))
            if number == len(self.positions):
                self.positions.append((cache, pickle.dumps(memory)))
                self.stored += len(cache) + len(self.positions[-1][1])
        except (TypeError, AttributeError, pickle.PicklingError):
            raise NoExactValueError(
                f"The memory of {self.policy!r} cannot be copied and compared. Build it from "
                f"numbers, tuples, lists, sets and dicts. Or leave it as it is: {ADVICE}"
            ) from None
        return number


def _frozen(memory: Any) -> Hashable:
    """A hashable value that is equal for equal memories. The order of a dict counts."""
    if memory is None or isinstance(memory, (int, float, str, bytes)):
        return memory
    if isinstance(memory, (set, frozenset)):
        return frozenset(memory)
    if isinstance(memory, dict):
        return tuple(memory), _frozen(tuple(memory.values()))
    if isinstance(memory, np.ndarray):
        return _frozen(memory.tolist())
    if isinstance(memory, Sequence):
        flat = PLAIN.issuperset(map(type, memory))
        return tuple(memory if flat else map(_frozen, memory))
    return _frozen(vars(memory)) if hasattr(memory, "__dict__") else (memory,)


def _foreseen_excess(policy: Policy, chain: MarkovChain, k: int, horizon: int | None) -> int:
    """How many states there could be, if that is past the limits, and otherwise 0."""
    branching = int(np.count_nonzero(chain.matrix, axis=1).max())
    states = count_states(chain.n, k)
    if chain.matrix.all() and k < chain.n:
        states *= policy._memories(chain.n, k)
    if horizon is not None and horizon < 64:
        states = min(states, chain.n * k * (branching * k) ** (horizon - 1))
    return states if states > MAX_STATES or states * branching > MAX_MOVES else 0


def _too_large(
    policy: Policy, chain: MarkovChain, k: int, size: str, hint: str = ""
) -> TooLargeError:
    return TooLargeError(
        f"{policy!r} has {size} states with n = {chain.n} and k = {k}. Exact costs are limited to "
        f"{MAX_STATES:,} states, {MAX_MOVES:,} moves between them and {MAX_STORED:,} bytes of "
        f"memories. {hint}{ADVICE}"
    )
