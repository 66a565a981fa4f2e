"""The worst network of each size against brute force."""

import itertools

import numpy as np
import pytest
from scipy.optimize import nnls

from engine.portfolio import worst
from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import SiteBounds, Steadiest
from engine.portfolio.guesses import on_sites
from engine.portfolio.moments import Moments
from engine.portfolio.worst import WorstSearch

AMPLE = Deadline.after(1e6)


def readings(seed, sites=8):
    rng = np.random.default_rng(seed)
    weather = rng.normal(size=(150, 2)) @ rng.normal(0.4, 0.8, (2, sites))
    return np.clip(0.4 + 0.25 * (weather + rng.normal(size=(150, sites))), 0, 1) * rng.uniform(0.5, 2, sites)


def least_variance(power):
    """Independent: regressing 1 on the sites' power without negative weights gives the steadiest shares."""
    total = power @ nnls(power, np.ones(len(power)))[0]
    return total.var() / total.mean() ** 2


@pytest.mark.parametrize("seed", range(6))
def test_no_network_of_that_size_is_worse(seed):
    power = readings(seed)
    search = WorstSearch(Steadiest(Moments.of(power), 1), SiteBounds.none(8))
    for size in range(1, 9):
        found = search.worst(size, AMPLE)
        most = max(least_variance(power[:, sites]) for sites in itertools.combinations(range(8), size))
        total = power @ found.weights
        assert (len(found.sites), found.proven) == (size, True)
        assert least_variance(power[:, found.sites]) == pytest.approx(most, rel=1e-6)
        assert total.var() / total.mean() ** 2 == pytest.approx(most, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_only_networks_that_keep_the_limits_count(seed):
    limits = SiteBounds(np.array([2.0, 0, 0, 0, 0, 0, 0]), np.array([3.0, 0, 2, 4, 6, 3, 5]))
    goal = Steadiest(Moments.of(readings(seed, 7)), 12)
    search = WorstSearch(goal, limits)
    assert search.worst(2, AMPLE) is None
    for size in range(3, 7):
        networks = [(0, *others) for others in itertools.combinations(range(2, 7), size - 1)]
        plans = [goal.relax(on_sites(limits, np.isin(range(7), sites))) for sites in networks]
        found = search.worst(size, AMPLE)
        assert found.sites in networks
        assert goal.score(found.weights) == pytest.approx(max(p.score for p in plans if p), rel=1e-6)


def test_a_search_that_is_cut_short_claims_no_proof(monkeypatch):
    goal = Steadiest(Moments.of(readings(0, 14)), 1)
    assert WorstSearch(goal, SiteBounds.none(14)).worst(3, Deadline.after(0)) is None
    monkeypatch.setattr(worst, "MOST_TRIALS", 70)
    assert not WorstSearch(goal, SiteBounds.none(14)).worst(5, AMPLE).proven
