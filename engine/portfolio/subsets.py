"""Sifting subsets of sites by the least unit variance that any weights on them could give.

That is 1/(1ᵀR⁻¹1) for the subset's relative covariance R. It ignores signs and limits, so it is a lower
bound, and it is cheap enough to work out for millions of subsets.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.portfolio.moments import LEAST_UNIT_VARIANCE, Mask
from engine.units import Floats

# Covers every choice from 24 sites.
MOST_SUBSETS = 3_000_000
MOST_SURVIVORS = 20_000

Members = NDArray[np.int16]


@dataclass(frozen=True, eq=False)
class _Partial:
    """A batch of subsets of one size, each with what the sites still to come would add to it.

    `rest` (subsets, sites, sites) is the Schur complement and `pull` (subsets, sites) the vector of ones,
    both after eliminating the members; `precision` is 1ᵀR⁻¹1 so far.
    """

    members: Members
    precision: Floats
    pull: Floats
    rest: Floats

    def skip(self) -> _Partial:
        return _Partial(self.members, self.precision, self.pull[:, 1:], self.rest[:, 1:, 1:])

    def take(self, site: int) -> _Partial:
        members, precision, pull, factor = self._eliminate(site)
        rest = self.rest[:, 1:, 1:] - factor[:, :, None] * self.rest[:, None, 0, 1:]
        return _Partial(members, precision, pull, rest)

    def finish(self, site: int) -> tuple[Members, Floats]:
        """Takes the site; then the unit variance with each later site as the last, (subsets, later)."""
        members, precision, pull, factor = self._eliminate(site)
        pivots = self.rest.diagonal(axis1=1, axis2=2)[:, 1:] - factor * self.rest[:, 0, 1:]
        return members, 1 / (precision[:, None] + pull**2 / _positive(pivots))

    def joined(self, other: _Partial) -> _Partial:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Partial(*(np.concatenate(pair) for pair in pairs))

    def _eliminate(self, site: int) -> tuple[Members, Floats, Floats, Floats]:
        pivot = _positive(self.rest[:, 0, 0])
        factor = self.rest[:, 0, 1:] / pivot[:, None]
        return (
            np.column_stack([self.members, np.full(len(pivot), site, np.int16)]),
            self.precision + self.pull[:, 0] ** 2 / pivot,
            self.pull[:, 1:] - factor * self.pull[:, :1],
            factor,
        )


def _positive(pivots: Floats) -> Floats:
    return np.maximum(pivots, LEAST_UNIT_VARIANCE / 2)


def promising_subsets(
    relative: Floats, size: int, promising: Callable[[Floats], Mask]
) -> tuple[Members, Floats] | None:
    """Every subset of `size` sites whose bound is promising, with the bounds; None if there are too many."""
    count = len(relative)
    if size == 1:
        singles = np.flatnonzero(promising(relative.diagonal()))
        return singles[:, None].astype(np.int16), relative.diagonal()[singles]
    # The batches also hold subsets that are not complete, so a size near the count is no cheaper.
    if math.comb(count, size) * max(1, size / (count - size + 1) / 2) > MOST_SUBSETS:
        return None
    batches = {0: _Partial(np.zeros((1, 0), np.int16), np.zeros(1), np.ones((1, count)), relative[None])}
    members, bounds = [], []
    for site in range(count - 1):
        if size - 2 in batches:
            heads, variances = batches[size - 2].finish(site)
            head, last = np.nonzero(promising(variances))
            members.append(np.column_stack([heads[head], (site + 1 + last).astype(np.int16)]))
            bounds.append(variances[head, last])
            if sum(map(len, bounds)) > MOST_SURVIVORS:
                return None
        following = {}
        for held in range(max(size - (count - site - 1), 0), min(site + 1, size - 2) + 1):
            ways = [batches[held].skip()] if held in batches else []
            ways += [batches[held - 1].take(site)] if held - 1 in batches else []
            following[held] = ways[0].joined(ways[1]) if len(ways) == 2 else ways[0]
        batches = following
    return np.concatenate(members), np.concatenate(bounds)


def bounds_with_one_more(relative: Floats, members: Mask) -> Floats:
    """The bound of the subset with each other site added; infinity for its own members."""
    solved = np.linalg.solve(relative[np.ix_(members, members)], relative[members])
    precision = np.linalg.solve(relative[np.ix_(members, members)], np.ones(members.sum())).sum()
    pivots = relative.diagonal() - (solved * relative[members]).sum(axis=0)
    return np.where(members, np.inf, 1 / (precision + (1 - solved.sum(axis=0)) ** 2 / _positive(pivots)))
