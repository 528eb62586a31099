"""Exact least-squares segmentation by dynamic programming with functional pruning.

With S the partial sums, a segment (s, t] with mean μ costs (t − s)μ² − 2μ(S_t − S_s), up to a
constant. The part that depends on the candidate s, F(s) + 2μS_s − sμ², does not depend on t. So
a candidate that is nowhere on the lower envelope over μ can never be best again.
"""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel


@kernel
def best_partitions(sums: Floats, first: int, last: int, gap: int, max_breaks: int) -> Ints:
    """Row k − 1 starts with the best k positions in [first, last], at least `gap` apart."""
    n = len(sums) - 1
    positions = np.zeros((max_breaks, max_breaks), np.int64)
    previous = np.zeros((max_breaks, last + 1), np.int32)
    cost: Floats = np.zeros(last + 1)
    for t in range(first, last + 1):
        cost[t] = -(sums[t] ** 2) / t
    for k in range(max_breaks):
        earliest = first + k * gap
        if k > 0:
            cost = _add_break(sums, cost, previous[k], earliest, gap)
        lowest, position = np.inf, earliest
        for t in range(earliest, last + 1):
            total = cost[t] - (sums[n] - sums[t]) ** 2 / (n - t)
            if total < lowest:
                lowest, position = total, t
        for j in range(k, -1, -1):
            positions[k, j] = position
            position = previous[j, position]
    return positions


@kernel
def _add_break(sums: Floats, cost: Floats, previous: Ints, earliest: int, gap: int) -> Floats:
    """The least cost up to a break at each t, given that of the breaks before it."""
    extended = np.zeros(len(cost))
    # Piece i of the envelope spans edges[i] to edges[i + 1]. Parabolas cross at most twice, so
    # there are fewer than two pieces for each candidate; the rest is room for rounding.
    room = 4 * len(cost)
    edges, next_edges = np.empty(room), np.empty(room)
    owners, next_owners = np.empty(room, np.int64), np.empty(room, np.int64)
    edges[0], edges[1], owners[0], pieces = -np.inf, np.inf, earliest - gap, 1
    for t in range(earliest, len(cost)):
        entrant = t - gap
        if t > earliest:
            count, reached = 0, -np.inf
            for i in range(pieces):
                # The older candidate keeps an interval of μ; the entrant takes the rest.
                s = owners[i]
                inverse = 1.0 / (entrant - s)
                centre = (sums[entrant] - sums[s]) * inverse
                square = centre * centre + (cost[entrant] - cost[s]) * inverse
                if square <= 0:
                    continue
                radius = np.sqrt(square)
                low, high = max(edges[i], centre - radius), min(edges[i + 1], centre + radius)
                if low >= high:
                    continue
                if low > reached:
                    next_edges[count], next_owners[count] = reached, entrant
                    count += 1
                next_edges[count], next_owners[count] = low, s
                count += 1
                reached = high
            next_edges[count], next_owners[count] = reached, entrant
            pieces = count + 1
            next_edges[pieces] = np.inf
            edges, next_edges = next_edges, edges
            owners, next_owners = next_owners, owners
        lowest, best = np.inf, entrant
        for i in range(pieces):
            s = owners[i]
            total = cost[s] - (sums[t] - sums[s]) ** 2 / (t - s)
            if total < lowest:
                lowest, best = total, s
        extended[t], previous[t] = lowest, best
    return extended
