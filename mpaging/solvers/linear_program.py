"""The long-run optimum as a linear program, after Karlin, Phillips and Raghavan.

The unknowns are a value h(C, r) for each cache and request, n·C(n, k) of them, and a rate g(r)
for each page. Maximise Σ π(r) g(r) subject to

    g(r) + h(C, r)  ≤  [r is not in C] + Σ M(r, r') h(C', r')

for each cache C' that serving r can lead to. One rate would do for an irreducible chain.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from mpaging.errors import NoExactValueError, TooLargeError
from mpaging.numerics import Array
from mpaging.solvers.process import DecisionProcess

MAX_VARIABLES = 3000


def solve_linear_program(process: DecisionProcess) -> tuple[float, Array]:
    """The optimal rate, and the values of the states. HiGHS gives about seven decimals."""
    n, size = process.chain.n, process.absent.size
    if size > MAX_VARIABLES:
        raise TooLargeError(
            f"The linear program has {size:,} variables, past the limit of {MAX_VARIABLES:,}. "
            "Use method='iteration', which finds the same optimum."
        )
    allowed = process.absent[..., None] | (np.arange(process.k) == 0)
    cache, request, slot = np.nonzero(allowed)
    following = process.successors[cache, request, slot] // process.k
    identity = sparse.eye_array(size, format="csr")
    future = sparse.csr_array(sparse.kron(sparse.eye_array(size // n), process.chain.matrix))
    on_values = identity[cache * n + request] - future[following * n + request]
    rows: Any = sparse.hstack([on_values, sparse.eye_array(n, format="csr")[request]])
    result = linprog(
        np.concatenate([np.zeros(size), -process.chain.stationary()]),
        A_ub=rows,
        b_ub=process.absent[cache, request].astype(float),
        # Two caches differ by at most k misses, so the box cuts off no optimum.
        bounds=[(0, process.k + 1)] * size + [(None, None)] * n,
        method="highs",
    )
    if not result.success or result.x is None or result.fun is None:
        raise NoExactValueError(f"HiGHS failed ({result.message}). Use method='iteration'.")
    return -float(result.fun), process.average(result.x[:size].reshape(-1, n))
