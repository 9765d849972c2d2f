"""Three ways to α(p<q), the probability that page p is next requested strictly before q.

`by_pairs` is the paper's method, one linear system for each pair: the one to learn from.
`by_hitting_times` reads every α off one O(n³) solve. It subtracts, so it says how far it can
be trusted, and `by_elimination` takes over where that is not far enough.

Each takes `step`, the distribution of the next request, and a list of distinct page numbers.
"""

import itertools

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mpaging.errors import TooLargeError
from mpaging.numerics import Array
from mpaging.numerics.elimination import censor, make_table

ROUNDING = 16 * float(np.finfo(float).eps)  # the relative error allowed for in a hitting time
MAX_ELIMINATED = 2048


def by_pairs(matrix: Array, step: Array, pages: Array) -> Array:
    """Solve x[p] = 1, x[q] = 0 and x = Mx elsewhere, for each pair. O(n³) a pair."""
    alpha = np.zeros((len(pages), len(pages)))
    for (i, p), (j, q) in itertools.permutations(enumerate(pages), 2):
        moves = matrix.copy()
        moves[[p, q]] = 0
        # Where p is out of reach x is 0, and saying so keeps the system regular.
        moves[np.isinf(dijkstra(moves.T != 0, indices=p, unweighted=True))] = 0
        identity = np.eye(len(matrix))
        alpha[i, j] = step @ np.linalg.solve(identity - moves, identity[p])
    return alpha


def by_hitting_times(times: Array, wait: Array, pages: Array) -> tuple[Array, Array]:
    """α on an irreducible chain, and a bound on the rounding error of each entry.

    With H the hitting times and ``wait = step @ H``, going to q by way of p costs nothing extra
    when p comes first, and one round trip more when it does not. So
    ``α(p<q) = (wait[q] - wait[p] + H[q, p]) / (H[p, q] + H[q, p])``.
    """
    there, wait = times[np.ix_(pages, pages)], wait[pages]
    round_trip = there + there.T
    np.fill_diagonal(round_trip, np.inf)
    ahead = wait + there.T
    alpha = (ahead - wait[:, None]) / round_trip
    return alpha.clip(0, 1), ROUNDING * (ahead + wait[:, None]) / round_trip


def by_elimination(matrix: Array, step: Array, pages: Array) -> Array:
    """α on any chain, with every entry accurate however small it is. O(n³) in all.

    Watch the chain only on p and q: its first step says which came first. To share the work
    between pairs, keep a table for each pair of *blocks* of pages, and halve the blocks until
    they are single pages. A table's extra last row is the distribution of the first step.
    """
    count = len(pages)
    if count > MAX_ELIMINATED:
        raise TooLargeError(
            f"This chain needs exact elimination, which is limited to {MAX_ELIMINATED:,} pages at "
            f"a time, and {count:,} were asked for. Pass fewer in `pages`."
        )
    order = np.concatenate([np.setdiff1d(np.arange(len(matrix)), pages), pages])
    watched = censor(make_table(np.vstack([matrix[order], step])[:, order]), len(matrix) - count)
    size = max(2, 1 << (count - 1).bit_length())
    tables = np.zeros((2, 2, size + 1, size + 1), dtype=matrix.dtype)
    used = [*range(count), size]  # the padding is states that nothing leads to
    tables[0, 1][np.ix_(used, used)] = watched
    swapped = [*np.roll(np.arange(size), size // 2), size]
    tables[1, 0] = tables[0, 1][np.ix_(swapped, swapped)]
    while tables.shape[-1] > 3:
        tables = _halve_blocks(tables)
    alpha = tables[:count, :count, -1, 0].copy()
    np.fill_diagonal(alpha, 0)
    return alpha


def _halve_blocks(tables: Array) -> Array:
    """``tables[i, j]`` watches block i, then block j. Return the same for blocks half as big."""
    count, block = len(tables), (tables.shape[-1] - 1) // 4
    halves = np.zeros((2 * count, 2 * count, 2 * block + 1, 2 * block + 1), dtype=tables.dtype)

    def watch(parents: Array, first: int, second: int) -> Array:
        quarters = [*sorted({0, 1, 2, 3} - {first, second}), first, second]
        order = [*(q * block + i for q in quarters for i in range(block)), 4 * block]
        return censor(parents[..., order, :][..., order], 2 * block)

    for left, right in itertools.product((0, 1), repeat=2):
        halves[left::2, right::2] = watch(tables, left, 2 + right)
    # The two halves of one block meet in any table that holds the block.
    own = np.arange(count)
    for left in (0, 1):
        halves[2 * own + left, 2 * own + 1 - left] = watch(tables[own, own ^ 1], left, 1 - left)
    return halves
