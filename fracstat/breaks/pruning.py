"""Exact least-squares segmentation by dynamic programming with functional pruning.

With S the partial sums, a segment (s, t] with mean μ costs (t − s)μ² − 2μ(S_t − S_s), up to a
constant. The part that depends on the candidate s, F(s) + 2μS_s − sμ², does not depend on t. So
a candidate that is nowhere on the lower envelope over μ can never be best again.
"""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel


def best_partitions(sums: Floats, first: int, last: int, gap: int, most: int) -> list[list[int]]:
    """The best 1, 2 … `most` positions in [first, last], at least `gap` apart."""
    n, dates = len(sums) - 1, np.arange(first, last + 1)
    previous, cost = np.zeros((most, last + 1), np.int32), np.zeros(last + 1)
    cost[first:] = -(sums[first : last + 1] ** 2) / dates
    last_regime = (sums[n] - sums[first : last + 1]) ** 2 / (n - dates)
    partitions = []
    for k in range(most):
        earliest = first + k * gap
        if k > 0:
            _add_break(sums, cost.copy(), earliest, gap, cost, previous[k])
        positions = [earliest + int(np.argmin(cost[earliest:] - last_regime[k * gap :]))]
        for j in range(k, 0, -1):
            positions.append(int(previous[j, positions[-1]]))
        partitions.append(positions[::-1])
    return partitions


@kernel
def _add_break(
    sums: Floats, cost: Floats, earliest: int, gap: int, extended: Floats, previous: Ints
) -> None:
    """Fill in the least cost up to a break at each t, and the position of the break before it."""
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
