"""Residuals, scores and least squares of model (1), in O(T) from a table of differences.

In a regime Δ^d (x − level_t) is Δ^d x, read from the table, less each earlier jump times Δ^d 1
from its date. The score of d is minus the derivative of both.
"""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel
from ..numerics.difference_table import REACH

# Parameters this close to a minimum's lead to it.
SAME_MINIMUM = 1e-3


def regime_columns(differences: Floats, edges: Ints, table: Floats, regime: int) -> Floats:
    """Over one regime: the residuals, then the scores of d, the AR terms and each level so far."""
    order, stop = table.shape[1] - 2, edges[regime + 1]
    columns = np.zeros((order + regime + 3, stop - edges[regime]))
    _add_columns(differences, edges, table, regime, np.zeros((4, order + stop)), columns)
    return columns


@kernel
def _add_columns(
    differences: Floats, edges: Ints, table: Floats, regime: int, rows: Floats, columns: Floats
) -> None:
    """`rows` is room for Δ^d (x − level) and Δ^d 1, and for minus the derivative of each.

    They start with `order` zeros, so that lags need no check. Unsigned indices spare the check for
    negative ones, which would keep the loops from using vector instructions.
    """
    order, d = table.shape[1] - 2, table[regime, 0]
    start, stop = edges[regime], edges[regime + 1]
    first, z = max(start - order, 0), d / REACH
    value, previous, rate, previous_rate = 1.0, z, 0.0, 1.0
    for n in range(len(differences)):
        for t in range(first, stop):
            at, term = np.uint64(order + t), differences[n, np.uint64(t)]
            rows[0, at] += value * term
            rows[1, at] -= rate / REACH * term
        rate, previous_rate = 2 * value + 2 * z * rate - previous_rate, rate
        value, previous = 2 * z * value - previous, value
    weight, slope = 1.0, 0.0
    for t in range(stop):
        at, share = np.uint64(order + t), 1 / (t + 1)
        rows[2, at], rows[3, at] = weight, slope
        weight, slope = weight * (1 - d * share), slope * (1 - d * share) + weight * share
    for j in range(regime + 1):
        jump = table[j, -1] - (table[j - 1, -1] if j else 0.0)
        for row in range(2):
            for t in range(order + max(edges[j], first), order + stop):
                rows[row, np.uint64(t)] -= jump * rows[row + 2, np.uint64(t - edges[j])]
    for column in range(len(columns)):
        level = column - order - 2
        row, origin = (2, start - edges[level]) if level >= 0 else (1 if column == 1 else 0, start)
        for lag in range(order + 1):
            weight = -table[regime, lag] if lag else 1.0
            if 2 <= column < order + 2:
                if lag != column - 1:
                    continue
                weight = 1.0
            for t in range(stop - start):
                columns[column, t] += weight * rows[row, np.uint64(order + origin - lag + t)]
    # A level lasts only until the next one starts.
    for column in range(order + 2, len(columns) - 1):
        for t in range(stop - start):
            columns[column, t] -= columns[column + 1, t]


def _products(differences: Floats, edges: Ints, labels: Ints, free: Floats) -> Floats:
    """The Gram matrix of the free parameters' scores and, last, the residuals."""
    table, gram = free[labels], np.zeros((len(free) + 1, len(free) + 1))
    for regime in range(len(labels)):
        _add_products(regime_columns(differences, edges, table, regime), labels, regime, gram)
    return gram


@kernel
def _add_products(columns: Floats, labels: Ints, regime: int, gram: Floats) -> None:
    width, places = labels.shape[1], np.empty(len(columns), np.int64)
    places[0] = len(gram) - 1
    for a in range(1, len(columns)):
        places[a] = labels[regime, a - 1] if a < width else labels[a - width, -1]
    for a in range(len(columns)):
        for b in range(a + 1):
            total = 0.0
            for t in range(columns.shape[1]):
                total += columns[a, t] * columns[b, t]
            gram[places[a], places[b]] += total
            gram[places[b], places[a]] += total * (a != b)


@kernel
def _step(gram: Floats, free: Floats, bound: Floats, damping: float, trial: Floats) -> float:
    """Fill `trial` by Marquardt's step, and give the fall that the linear model expects.

    A parameter that presses on its bound stays there.
    """
    size, gain = len(free), 0.0
    system, step = gram.copy(), np.empty(size)
    for i in range(size):
        held = abs(free[i]) >= bound[i] and gram[i, size] * free[i] > 0
        pivot = system[i, i] + damping * gram[i, i]
        system[i, i] = 0.0 if held or not pivot > 1e-13 * gram[i, i] else 1 / pivot
        for j in range(i + 1, size):
            factor = system[j, i] * system[i, i]
            for k in range(i + 1, size + 1):
                system[j, k] -= factor * system[i, k]
    for i in range(size - 1, -1, -1):
        remainder = system[i, size]
        for j in range(i + 1, size):
            remainder -= system[i, j] * step[j]
        step[i] = remainder * system[i, i]
        gain += step[i] * gram[i, size]
        trial[i] = min(max(free[i] + step[i], -bound[i]), bound[i])
    return gain


def descend(
    differences: Floats,
    edges: Ints,
    labels: Ints,
    free: Floats,
    bound: Floats,
    known: Floats | None,
) -> tuple[float, Floats]:
    """The least sum of squares downhill from `free`, which `labels` spread over the table.

    It stops early if it comes to the `known` minimum.
    """
    gram, damping = _products(differences, edges, labels, free), 1e-3
    for _ in range(500):
        gain = _step(gram, free, bound, damping, trial := np.empty(len(free)))
        if not gain > 1e-14 * gram[-1, -1]:
            break
        if known is not None and np.abs(trial - known).max() < SAME_MINIMUM:
            return np.inf, known
        ahead = _products(differences, edges, labels, trial)
        # Near 1 if the sum of squares fell as the linear model said.
        agreement = (gram[-1, -1] - ahead[-1, -1]) / gain
        if agreement > 0:
            free, gram = trial, ahead
        if agreement > 0.75:
            damping /= 10
        elif not agreement > 0.25:
            damping = max(4 * damping, 1e-3)
    return float(gram[-1, -1]), free
