"""The long run of a finite chain: the classes that it ends in, and its time in each state."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mpaging.numerics import Array
from mpaging.numerics.elimination import censor, exits, make_table


def closed_classes(matrix: Array | sparse.csr_array) -> list[Array]:
    """The sets of states that all lead to each other and to nothing else."""
    graph = sparse.csr_array(matrix.astype(bool))
    count, component = connected_components(graph, connection="strong")
    source, target = (component[ends] for ends in graph.nonzero())
    closed = np.setdiff1d(np.arange(count), source[source != target])
    return [np.flatnonzero(component == label) for label in closed]


def class_chances(matrix: Array | sparse.csr_array, start: Array, classes: list[Array]) -> Array:
    """The probability of ending in each of the closed `classes`."""
    if len(classes) == 1:
        return np.array([start.sum()])
    passing = np.setdiff1d(np.arange(len(start)), np.concatenate(classes))
    chances = np.array([start[members].sum() for members in classes])
    if len(passing) == 0:
        return chances
    rows = matrix[passing]
    inner = rows[:, passing]
    inner = inner if isinstance(inner, np.ndarray) else inner.toarray()
    into = [rows[:, members].sum(axis=1) for members in classes]
    landing = exits(make_table(np.column_stack([inner, *into])))[:, :-1]
    return np.asarray(chances + start[passing] @ landing)


def long_run_average(matrix: Array, costs: Array) -> Array:
    """The average per step of each column of `costs`, on an irreducible chain.

    It is the cost of a round trip from one state, divided by the length of that trip.
    """
    # A trip from a very rare state can be too long for a float, so start from a common one.
    rough, weight = matrix.astype(float), np.ones(len(matrix))
    for _ in range(min(len(matrix), 200)):
        weight = (weight + weight @ rough) / 2
    order = np.argsort(weight, kind="stable")
    table = make_table(matrix[np.ix_(order, order)], costs[order], matrix[:, 0] * 0 + 1)
    trip = censor(table, len(matrix) - 1, table.shape[1] - len(matrix) - 1)[0, 2:]
    return np.asarray(trip[:-1] / trip[-1])


def occupancy(matrix: Array, start: Array) -> Array:
    """The share of all time spent in each state, from the distribution `start`."""
    classes = closed_classes(matrix)
    shares = start * 0
    for members, chance in zip(classes, class_chances(matrix, start, classes), strict=True):
        visits = np.eye(len(members), dtype=int).astype(matrix.dtype)
        shares[members] = chance * long_run_average(matrix[np.ix_(members, members)], visits)
    return shares
