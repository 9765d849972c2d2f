"""The competitive ratio that one chain certifies for the minimax rule."""

import itertools
import math

import numpy as np

from mpaging.errors import TooLargeError, whole_number
from mpaging.model.chain import MarkovChain, require_chain
from mpaging.progress import Progress
from mpaging.solvers.dominating import apply_rule

MAX_PROGRAMS = 100_000


def certified_ratio(chain: MarkovChain, k: int) -> float:
    """A bound on the minimax rule's expected misses, as a multiple of OPT's (Chapter 6).

    It is 1/(1 − z), where z is the largest minimax value over every cache of `k` pages and every
    request that misses it. It holds at each horizon and from each starting cache, it is at most
    2k/(k + 1), and OPT is never computed.

    Examples
    --------
    >>> import mpaging as mp
    >>> round(certified_ratio(mp.instances.independent([9, 3, 1]), k=2), 4)  # z = 3/16
    1.2308
    """
    chain, k = require_chain(chain), whole_number(k, "The cache size k", 1)
    if not 1 < k < chain.n:  # there is never a choice of victim
        return 1.0
    programs = chain.n * math.comb(chain.n - 1, k)
    if programs > MAX_PROGRAMS:
        size = f"{programs:,}" if programs < 10**12 else f"over 10^{int(math.log10(programs))}"
        raise TooLargeError(
            f"{chain.n} pages with k = {k} need {size} linear programs, past the limit of "
            f"{MAX_PROGRAMS:,}. The bound 2k/(k + 1) = {2 * k / (k + 1):.4g} holds on every chain."
        )
    z, done = 0.0, itertools.count()
    with Progress("Linear programs", programs) as progress:
        for request in range(chain.n):
            others = np.delete(np.arange(chain.n), request)
            among_others = chain._precedence(request, others)
            for cache in itertools.combinations(range(chain.n - 1), k):
                alpha = among_others[np.ix_(cache, cache)]
                # If evicting one fixed page already achieves z, this state cannot raise it.
                if alpha.max(axis=1).min() > z:
                    z = max(z, float((apply_rule(alpha, "minimax") @ alpha).max()))
                progress(next(done))
    return 1 / (1 - z)
