"""Long-run ratios in fractions, so that a record cannot be an artefact of rounding.

Watch the cache only at its misses. A *miss* is a full cache and a request that is not in it.
The victim decides the expected *gap* to the next miss, and which miss that will be. A miss rate
is one over the mean gap. The best policy and the worst dominating one are linear programs in
the share of misses at which each victim is chosen, and each rule is a small linear program too.
One exact simplex method solves them all. Nothing here uses the floating-point solvers.
"""

import itertools
import math
import numbers
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from mpaging.errors import NoExactValueError, TooLargeError, whole_number
from mpaging.model.chain import MarkovChain
from mpaging.numerics import Array
from mpaging.numerics.elimination import exits, make_table
from mpaging.numerics.recurrence import class_chances, closed_classes, long_run_average
from mpaging.progress import Progress
from mpaging.solvers.dominating import RULES
from mpaging.solvers.process import spell

MAX_PAGES = 24
MAX_ENTRIES = 10_000  # in OPT's linear program
MAX_WORST = 5_500  # in the worst policy's, whose fractions grow much longer
HALF = Fraction(1, 2)

Miss = tuple[tuple[int, ...], int]  # the cache, and the page that it lacks


def exact_ratio(chain: Any, k: int, rule: str = "minimax") -> Fraction:
    """The long-run miss rate of a dominating rule divided by OPT's, as a fraction (Chapter 9).

    Parameters
    ----------
    chain : MarkovChain or array_like
        An irreducible chain, or one row of nonnegative weights for each page. Each row is divided
        by its sum. Integers and fractions are taken as they are. A float is read as the short
        fraction that it is a rounding of, so 0.1 means 1/10.
    k : int
        The cache size, less than the number of pages. The cache starts as the first k pages.
    rule : {"minimax", "equilibrium", "adversarial", "worst"}
        A rule of `dominating_distribution`, or "worst" for `WorstDominating`.

    Raises
    ------
    NoExactValueError
        If the rule allows several distributions at a miss that can occur. A ratio that is
        returned is therefore the same for every solver.
    TooLargeError
        If the linear program is too large. Five pages always fit, and so do eight with k = 7.
        A chain that looks the same from every page, such as a ring, may be larger.

    Examples
    --------
    >>> import mpaging as mp
    >>> exact_ratio(mp.instances.two_loops(0.1), k=3, rule="adversarial")
    Fraction(60, 31)
    >>> exact_ratio([[3, 1, 1], [3, 1, 1], [3, 1, 1]], k=2)
    Fraction(15, 13)
    """
    if rule not in (*RULES, "worst"):
        raise ValueError(f"Unknown rule {rule!r}. Use one of {(*RULES, 'worst')}.")
    k = whole_number(k, "The cache size k", 1)
    weights = _square(chain.matrix if isinstance(chain, MarkovChain) else chain)
    n = len(weights)
    if k >= n:
        raise ValueError(f"A cache of {k} holds all {n} pages, so nothing misses. Use k < {n}.")
    matrix = _distributions(weights)
    if len(closed_classes(matrix)[0]) < n:
        raise ValueError(
            "exact_ratio needs an irreducible chain, in which every page leads to every other. "
            "Keep one closed class of pages, or use mp.miss_rate."
        )
    turns = [t for t in range(n) if (np.roll(matrix, (t, t), axis=(0, 1)) == matrix).all()]
    _check_size(n, k, len(turns), rule == "worst")
    process = _Misses(matrix, k, turns)
    if rule == "worst":
        return process.extreme_gap(worst=False) / process.extreme_gap(worst=True)
    initial = _distributions(chain.initial if isinstance(chain, MarkovChain) else np.ones(n))
    return process.rate(rule, initial) * process.extreme_gap(worst=False)


class _Misses:
    """The decision process from one miss to the next.

    If adding any of `turns` to all page numbers leaves the chain as it is, as on a ring, then
    misses that differ by such a turn are of one kind, and only one of them is kept.
    """

    def __init__(self, matrix: Array, k: int, turns: list[int]) -> None:
        self.matrix, self.k = matrix, k
        self._exits = cache(self._solve_exits)
        n = len(matrix)
        self.misses: list[Miss] = []
        self._kind: dict[Miss, int] = {}
        for held, page in itertools.product(itertools.combinations(range(n), k), range(n)):
            if page not in held and (held, page) not in self._kind:
                for t in turns:
                    turned = tuple(sorted((p + t) % n for p in held)), (page + t) % n
                    self._kind[turned] = len(self.misses)
                self.misses.append((held, page))
        #: ``[miss, slot]``: the chance of each next miss if that slot is emptied, then the gap.
        self.after = np.array([[self._evict(miss, p) for p in miss[0]] for miss in self.misses])

    def rate(self, rule: str, initial: Array) -> Fraction:
        """The rule's miss rate, if the first k pages are cached and `initial` comes next."""
        start = self._next_miss(tuple(range(self.k)), initial)[:-1]
        rows: dict[int, Array] = {}
        waiting = set(np.flatnonzero(start))
        while waiting:  # a tie at a miss that never occurs does no harm
            i = int(waiting.pop())
            miss = self.misses[i]
            rows[i] = exact_choice(self._precedence(miss), rule, miss) @ self.after[i]
            waiting |= set(np.flatnonzero(rows[i][:-1])) - rows.keys()
        seen, table = list(rows), np.array(list(rows.values()))
        moves, gaps = table[:, seen], table[:, -1]
        classes = closed_classes(moves)
        means = [long_run_average(moves[np.ix_(c, c)], gaps[c])[0] for c in classes]
        return Fraction((class_chances(moves, start[seen], classes) / means).sum())

    def extreme_gap(self, worst: bool) -> Fraction:
        """The longest mean gap of any policy, or the shortest of any dominating one."""
        possible = np.flatnonzero(self.after[..., :-1].any(axis=(0, 1)))
        count = len(possible)
        *arriving, gaps = self.after[possible][..., [*possible, -1]].reshape(-1, count + 1).T
        leaving = np.eye(count, dtype=int).repeat(self.k, axis=1)
        # Each kind of miss is entered as often as it is left. One of these equations is spare.
        balance = (leaving - np.array(arriving))[1:]
        limits = np.zeros((0, len(gaps)), dtype=int)
        if worst:
            limits = block_diag(*(self._precedence(self.misses[i]).T - HALF for i in possible))
        shares, _ = _maximise(-gaps if worst else gaps, balance, limits)
        return Fraction(shares @ gaps)

    def _evict(self, miss: Miss, victim: int) -> Array:
        held, request = miss
        return self._next_miss(tuple(sorted({*held, request} - {victim})), self.matrix[request])

    def _next_miss(self, held: tuple[int, ...], step: Array) -> Array:
        *chances, _, wait = step @ self._exits(held)
        row = [Fraction()] * len(self.misses)
        for page in np.flatnonzero(chances):
            row[self._kind[held, int(page)]] += chances[page]
        return np.array([*row, 1 + wait])

    def _precedence(self, miss: Miss) -> Array:
        held, request = miss
        alpha = np.full((self.k, self.k), Fraction())
        for (i, p), (j, q) in itertools.combinations(enumerate(held), 2):
            others = tuple(page for page in range(len(self.matrix)) if page not in (p, q))
            alpha[i, j], alpha[j, i] = self.matrix[request] @ self._exits(others)[:, [p, q]]
        return alpha

    def _solve_exits(self, inside: tuple[int, ...]) -> Array:
        """``[s]``: the first page not in `inside` from s on, then "never", then the steps to it."""
        n = len(self.matrix)
        order = [*inside, *(page for page in range(n) if page not in inside), n, n + 1]
        table = make_table(self.matrix, np.full(n, Fraction(1)))
        result = np.eye(n, n + 2, dtype=object)
        result[list(inside)] = 0
        result[np.ix_(inside, order[len(inside) :])] = exits(table[np.ix_(inside, order)], costs=1)
        return result


def exact_choice(alpha: Array, rule: str, miss: Miss) -> Array:
    """The one distribution that the rule allows, for an α of fractions. `miss` names a tie."""
    k = len(alpha)
    none = np.zeros((0, k), dtype=int)
    if rule == "minimax":  # y is (μ, z) scaled to sum to 1, so the least z leaves most for μ
        lifted = np.column_stack([alpha.T, -np.ones(k, dtype=int)])
        y, tied = _maximise(np.array([1] * k + [0]), np.zeros((0, k + 1), dtype=int), lifted, True)
        mu = y[:k] / y[:k].sum()
    elif rule == "equilibrium":
        mu, tied = _maximise(np.zeros(k, dtype=int), none, alpha.T - alpha, True)
    else:
        mu, tied = _maximise(alpha.sum(axis=1), none, alpha.T - HALF, True)
    if tied:
        raise NoExactValueError(
            f"When page {miss[1]} misses the cache {miss[0]}, the {rule} rule has a tie, so its "
            "ratio may depend on the solver. Change an entry slightly, or use mp.miss_rate."
        )
    return np.asarray(mu)


def _maximise(
    reward: Array, zero: Array, nonpositive: Array, ties: bool = False
) -> tuple[Array, bool]:
    """The distribution x with ``zero @ x == 0`` and ``nonpositive @ x <= 0`` of most reward.

    With `ties`, also say whether another x is as good.
    """
    size, slacks = len(reward), len(nonpositive)
    rows = np.vstack([nonpositive, zero, np.ones((1, size), dtype=int)])
    count = len(rows)
    unit = np.eye(count, dtype=int)
    table = np.column_stack([rows, unit, unit[-1]]).astype(object) + Fraction()
    basis = np.arange(size, size + count)
    column = np.arange(size + count)
    allowed = np.ones(size + count, dtype=bool)

    def climb(objective: Array) -> Array:
        """Optimise, and from now on keep to the face on which this objective is optimal."""
        with Progress("Exact pivots") as progress:
            gains = objective - objective[basis] @ table[:, :-1]
            for pivots in itertools.count():
                better = np.flatnonzero(allowed & (gains > 0))
                if len(better) == 0:
                    break
                enter = better[gains[better].argmax()]
                # Ties are broken by the inverse of the basis, which rules out cycling.
                leave = min(
                    np.flatnonzero(table[:, enter] > 0),
                    key=lambda i: tuple(table[i, [-1, *column[size:]]] / table[i, enter]),
                )
                table[leave] /= table[leave, enter]
                used = np.flatnonzero(table[leave])
                for i in np.flatnonzero(table[:, enter]):
                    if i != leave:
                        table[i, used] -= table[i, enter] * table[leave, used]
                gains = gains - gains[enter] * table[leave, :-1]
                basis[leave] = enter
                progress(pivots)
        allowed[gains < 0] = False
        x = np.full(size + count, Fraction())
        x[basis] = table[:, -1]
        return x

    climb(-(column >= size + slacks).astype(int))  # first drive the equations' errors to zero
    x = climb(np.concatenate([reward, np.zeros(count, dtype=int)]))
    # No other feasible point is zero wherever a vertex is.
    return x[:size], ties and bool((climb((x == 0).astype(int)) != x).any())


def _check_size(n: int, k: int, symmetries: int, worst: bool) -> None:
    misses = math.comb(n, k) * (n - k) // symmetries
    entries = misses * (k + 1 if worst else 1) * misses * k
    limit = MAX_WORST if worst else MAX_ENTRIES
    if entries > limit:
        raise TooLargeError(
            f"With n = {n} and k = {k} the linear program has {spell(entries)} entries, and exact "
            f"arithmetic is limited to {limit:,}. Use fewer pages, or mp.miss_rate."
        )


def _square(rows: Any) -> Array:
    weights = np.array(rows, dtype=object)
    if weights.ndim != 2 or weights.shape[0] != weights.shape[1]:
        raise ValueError("Pass a MarkovChain, or a square table with a row of weights a page.")
    if len(weights) > MAX_PAGES:
        raise TooLargeError(
            f"Exact arithmetic is limited to {MAX_PAGES} pages, and this chain has "
            f"{len(weights):,}. Use mp.miss_rate."
        )
    return weights


def _distributions(weights: Array) -> Array:
    exact = np.vectorize(_fraction, otypes="O")(weights)
    totals = exact.sum(axis=-1, keepdims=True)
    if not totals.all():
        raise ValueError(f"Row {totals.argmin()} is all zeros. Give some page a positive weight.")
    return np.asarray(exact / totals)


def _fraction(weight: Any) -> Fraction:
    if not isinstance(weight, numbers.Real) or weight < 0 or not weight < math.inf:
        raise ValueError(f"A weight must be a nonnegative int, float or Fraction, not {weight!r}.")
    if isinstance(weight, numbers.Rational):
        return Fraction(int(weight.numerator), int(weight.denominator))
    exact = Fraction(float(weight))
    guesses = (exact.limit_denominator(10**digits) for digits in range(1, 17))
    return next((guess for guess in guesses if abs(guess - exact) <= exact / 10**15), exact)
