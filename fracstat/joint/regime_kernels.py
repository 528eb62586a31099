"""Residuals, scores and least squares of model (1), in O(T) from a table of differences.

In a regime Δ^d (x − level_t) is Δ^d x, read from the table, less each earlier jump times Δ^d 1
from its date. The score of d is minus the derivative of both.
"""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel
from ..numerics.difference_table import REACH


@kernel
def regime_columns(differences: Floats, edges: Ints, table: Floats, regime: int) -> Floats:
    """Over one regime: the residuals, then the scores of d, the AR terms and each level so far."""
    order, d = table.shape[1] - 2, table[regime, 0]
    start, stop = edges[regime], edges[regime + 1]
    first = max(start - order, 0)
    # With `order` zeros before the sample, so that lags need no check.
    u, slope = np.zeros(order + stop - first), np.zeros(order + stop - first)
    step, step_slope = np.zeros(order + stop), np.zeros(order + stop)
    z = d / REACH
    value, previous, rate, previous_rate = 1.0, z, 0.0, 1.0
    own, own_slope = u[order:], slope[order:]
    for n in range(len(differences)):
        row, fall = differences[n, first:stop], -rate / REACH
        for t in range(len(row)):
            own[t] += value * row[t]
            own_slope[t] += fall * row[t]
        rate, previous_rate = 2 * value + 2 * z * rate - previous_rate, rate
        value, previous = 2 * z * value - previous, value
    weight, harmonic = 1.0, 0.0
    for t in range(stop):
        step[order + t], step_slope[order + t] = weight, weight * harmonic
        weight *= 1 - d / (t + 1)
        harmonic += 1 / (t + 1 - d)
    for j in range(regime + 1):
        jump = table[j, -1] - (table[j - 1, -1] if j else 0.0)
        since = max(edges[j], first)
        _add(own[since - first :], step[order + since - edges[j] :], -jump)
        _add(own_slope[since - first :], step_slope[order + since - edges[j] :], -jump)

    columns = np.zeros((order + regime + 3, stop - start))
    for lag in range(order + 1):
        weight, at = -table[regime, lag] if lag else 1.0, order + start - lag
        _add(columns[0], u[at - first :], weight)
        _add(columns[1], slope[at - first :], weight)
        if lag:
            _add(columns[1 + lag], u[at - first :], 1.0)
        for j in range(regime + 1):
            _add(columns[order + 2 + j], step[at - edges[j] :], weight)
    # A level lasts only until the next one starts.
    for j in range(regime):
        _add(columns[order + 2 + j], columns[order + 3 + j], -1.0)
    return columns


@kernel
def _add(target: Floats, source: Floats, weight: float) -> None:
    for t in range(len(target)):
        target[t] += weight * source[t]


@kernel
def _products(differences: Floats, edges: Ints, labels: Ints, free: Floats) -> Floats:
    """The Gram matrix of the free parameters' scores and, last, the residuals."""
    (regimes, width), size = labels.shape, len(free)
    table = np.empty((regimes, width))
    for regime in range(regimes):
        for i in range(width):
            table[regime, i] = free[labels[regime, i]]
    gram, places = np.zeros((size + 1, size + 1)), np.full(width + regimes, size)
    for regime in range(regimes):
        columns = regime_columns(differences, edges, table, regime)
        for i in range(width - 1):
            places[1 + i] = labels[regime, i]
        places[width + regime] = labels[regime, -1]
        for a in range(len(columns)):
            for b in range(a + 1):
                total, left, right = 0.0, columns[a], columns[b]
                for t in range(len(left)):
                    total += left[t] * right[t]
                gram[places[a], places[b]] += total
                if a != b:
                    gram[places[b], places[a]] += total
    return gram


@kernel
def _step(gram: Floats, free: Floats, bound: Floats, damping: float) -> Floats:
    """Marquardt's step, by elimination. A parameter that presses on its bound stays there."""
    size = len(free)
    system, step = gram.copy(), np.zeros(size)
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
    return step


@kernel
def descend(
    differences: Floats, edges: Ints, labels: Ints, free: Floats, bound: Floats
) -> tuple[float, Floats]:
    """The least sum of squares downhill from `free`, which `labels` spread over the table."""
    gram, damping = _products(differences, edges, labels, free), 1e-3
    for _ in range(500):
        trial, gain = _step(gram, free, bound, damping), 0.0
        for i in range(len(free)):
            gain += trial[i] * gram[i, -1]
            trial[i] = min(max(free[i] + trial[i], -bound[i]), bound[i])
        if not gain > 1e-14 * gram[-1, -1]:
            break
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
