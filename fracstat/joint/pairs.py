"""The LM statistic for two breaks, maximised over every pair of dates (section 6.2). O(T²)."""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel, tail_sums
from ..numerics.filters import correlate
from .model import Changes, columns_of


def best_pairs(
    scores: Floats, responses: Floats, changes: Changes, window: tuple[int, int], gap: int
) -> tuple[Floats, Ints]:
    """The largest LM for each column of `responses`, and the pair of dates that gives it.

    The columns share the regressors, so a pair's matrix is factorised once for all of them.
    """
    nobs, order = scores.shape[0], scores.shape[1] - 2
    basis = np.linalg.qr(scores)[0]
    responses = responses - basis @ (basis.T @ responses)
    responses *= np.sqrt(nobs) / np.linalg.norm(responses, axis=0)
    early, late = (columns_of(parameters, order) for parameters in changes)
    with_responses, (own, with_basis) = _products(scores, responses), break_products(scores, basis)

    largest, pairs = (
        np.full(responses.shape[1], -np.inf),
        np.zeros((responses.shape[1], 2), np.int64),
    )
    second_products = np.ascontiguousarray(with_responses[:, late])
    for first in range(window[0], window[1] - gap + 1):
        seconds = slice(first + gap, window[1] + 1)
        regressors = np.column_stack([scores[first:, :-1], scores[: nobs - first, -1]])[:, early]
        cross = _products(scores, np.pad(regressors, [(first, 0), (0, 0)]))[seconds]
        cross = (cross - with_basis[seconds] @ with_basis[first, early].T)[:, late]
        # Only the lower triangle is read.
        gram = np.zeros((len(cross), *[len(early) + len(late)] * 2))
        gram[:, : len(early), : len(early)] = own[first][np.ix_(early, early)]
        gram[:, len(early) :] = np.concatenate([cross, own[seconds][:, late][:, :, late]], axis=2)
        _keep_best(
            gram, with_responses[first, early], second_products[seconds], first, gap, largest, pairs
        )
    return largest, pairs


def break_products(scores: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """For every k: Z(k)'Z(k) cleared of an orthonormal basis of the scores, and Z(k)' basis."""
    own, with_basis = _products(scores, scores), _products(scores, basis)
    # The level's column moves with k; the others are only cut.
    own[:, :, -1] = own[:, -1, :]
    own[:, -1, -1] = np.cumsum(scores[:, -1] ** 2)[::-1]
    return own - with_basis @ with_basis.transpose(0, 2, 1), with_basis


def _products(scores: Floats, columns: Floats) -> Floats:
    """Z(k)' columns for every k, indexed by date, regressor and column."""
    products = tail_sums(scores[:, :, None] * columns[:, None, :])
    products[:, -1] = correlate(columns.T, scores[:, -1]).T
    return products


@kernel
def _keep_best(
    gram: Floats, early: Floats, late: Floats, first: int, gap: int, largest: Floats, pairs: Ints
) -> None:
    """b'G⁻¹b by Cholesky's method, skipping collinear columns."""
    size, count = gram.shape[1], len(largest)
    whitened, total = np.empty((size, count)), np.empty(count)
    for pair in range(len(gram)):
        g = gram[pair]
        total.fill(0.0)
        for i in range(size):
            norm, products = g[i, i], early[i] if i < len(early) else late[pair, i - len(early)]
            for column in range(count):
                whitened[i, column] = products[column]
            for j in range(i):
                for h in range(j):
                    g[i, j] -= g[i, h] * g[j, h]
                g[i, j] *= g[j, j]
                factor = g[i, j]
                g[i, i] -= factor * factor
                for column in range(count):
                    whitened[i, column] -= factor * whitened[j, column]
            inverse = 1 / np.sqrt(g[i, i]) if g[i, i] > 1e-11 * abs(norm) else 0.0
            g[i, i] = inverse
            for column in range(count):
                whitened[i, column] *= inverse
                total[column] += whitened[i, column] ** 2
        for column in range(count):
            if total[column] > largest[column]:
                largest[column] = total[column]
                pairs[column, 0], pairs[column, 1] = first, first + gap + pair
