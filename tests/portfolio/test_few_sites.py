"""The bound for a few of many sites, against trying every subset."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import nnls

from engine.portfolio import search, subsets
from engine.portfolio.deadline import Deadline
from engine.portfolio.goals import LeastVariance, MostPower, SiteBounds, Steadiest
from engine.portfolio.guesses import on_sites
from engine.portfolio.moments import Moments
from engine.portfolio.perspective import Perspective, own_variances
from engine.portfolio.search import best_counts, best_shares

AMPLE = Deadline.after(1e6)
GOALS = ("steadiest", "floor", "balanced", "mean", "swing")


@pytest.fixture(autouse=True)
def without_sifting(monkeypatch):
    monkeypatch.setattr(subsets, "MOST_SUBSETS", 0)


def readings(rng, sites, rows=200):
    weather = rng.normal(size=(rows, 3)) @ rng.normal(0.3, 0.6, (3, sites))
    return np.clip(0.4 + 0.2 * (weather + rng.normal(size=(rows, sites))), 0, 1) * rng.uniform(
        0.7, 1.4, sites
    )


def after_checks(count):
    """A deadline that does not depend on the machine."""
    checks = itertools.count()
    return Deadline(math.inf, lambda: next(checks) >= count)


def case(kind, seed, sites=8):
    """Every third has no limits, and every fourth a pair of twins."""
    rng = np.random.default_rng(seed)
    power = readings(rng, sites)
    if seed % 4 == 3:
        power[:, 1] = power[:, 0]
    moments, least = Moments.of(power), 2.0 * (np.arange(sites) == seed)
    limits = SiteBounds(least, least + rng.integers(2, 5, sites)) if seed % 3 else SiteBounds.none(sites)
    goal = {
        "steadiest": Steadiest(moments, 9),
        "floor": Steadiest(moments, 9, 9.5 * moments.means_mw.mean()),
        "balanced": Steadiest(moments, 9, balances=(power[:100].mean(axis=0) - moments.means_mw)[None]),
        "mean": LeastVariance(moments, 3.8),
        "swing": MostPower(moments, 1.3),
    }[kind]
    return goal, limits


def by_subset(goal, limits, size):
    sites = np.arange(len(limits.most))
    masks = np.array([np.isin(sites, each) for each in itertools.combinations(sites, size)])
    masks = masks[masks[:, limits.least > 0].all(axis=1)]
    plans = (goal.relax(on_sites(limits, mask)) for mask in masks)
    return masks, np.array([plan.score if plan else math.inf for plan in plans])


@pytest.mark.parametrize("kind", GOALS)
@pytest.mark.parametrize("seed", range(6))
def test_every_goal_and_limit_equals_brute_force_and_is_bounded_on_the_way(kind, seed, monkeypatch):
    goal, limits = case(kind, seed)
    least = by_subset(goal, limits, 3)[1].min()
    if seed % 2:
        monkeypatch.setattr(search, "MOST_WAITING_VALUES", 16)
    # Without a first guess the search itself must find the answer.
    for guess in (search.good_subset, lambda *_: None):
        monkeypatch.setattr(search, "good_subset", guess)
        found = best_shares(goal, limits, 3, AMPLE)
        assert found.proven
        assert found.score == pytest.approx(least, rel=1e-6)
    for checks in range(0, 60, 6):
        assert best_shares(goal, limits, 3, after_checks(checks)).bound <= least + 1e-7


@pytest.mark.parametrize("kind", GOALS)
@pytest.mark.parametrize("seed", range(4))
def test_no_subset_beats_its_tangent(kind, seed):
    goal, limits = case(kind, seed)
    masks, scores = by_subset(goal, limits, 4)
    to_beat = np.median(scores)
    perspective = Perspective(goal.moments.relative, goal.cone(limits, to_beat), 4, AMPLE)
    rng = np.random.default_rng(seed)
    for closed, taken in itertools.product(range(3), range(3)):
        order = rng.permutation(8)
        allowed, used = order >= closed, order >= 8 - taken
        tangent = perspective.tangent(allowed, used, rng.random(8))
        within = masks[:, used].all(axis=1) & ~masks[:, ~allowed].any(axis=1) & (scores < to_beat)
        bounds = goal.best_score(np.maximum(tangent.bound, (masks * tangent.bounds_with).max(axis=1)))
        assert (bounds <= scores + 1e-7)[within].all()


@pytest.mark.parametrize("kind", ["steadiest", "floor", "mean", "swing"])
@pytest.mark.parametrize("seed", [1, 2, 7])
def test_whole_turbines_on_few_sites_equal_brute_force(kind, seed):
    goal, limits = case(kind, seed, sites=6)
    plans = np.array(list(itertools.product(*map(np.arange, limits.least, limits.most + 1, strict=True))))
    plans = plans[(np.count_nonzero(plans, axis=1) <= 3) & plans.any(axis=1)]
    least = goal.scores(plans[plans.sum(axis=1) == 9] if goal.fixes_total else plans).min()
    found = best_counts(goal, limits, 3, best_shares(goal, limits, 3, AMPLE), AMPLE)
    assert found.proven
    assert found.score == pytest.approx(least if least < 1e30 else math.inf, rel=1e-6)


def test_unrelated_sites_are_bounded_almost_exactly():
    variances = np.linspace(0.5, 2, 40)
    perspective = Perspective(np.diag(variances), np.zeros((0, 40)), 5, AMPLE)
    bound = perspective.tangent(np.ones(40, bool), np.zeros(40, bool), np.zeros(40)).bound
    assert 0.99 < bound * (1 / variances[:5]).sum() <= 1 + 1e-9


@pytest.mark.parametrize("rows", [10, 500])
def test_the_shared_part_stays_positive_definite(rows):
    relative = Moments.of(readings(np.random.default_rng(0), 30, rows)).relative
    own = own_variances(relative, AMPLE)
    assert own.min() > 0
    assert np.linalg.eigvalsh(relative - np.diag(own))[0] > 0


def test_six_of_sixty_sites_are_proven_in_few_branches():
    power = readings(np.random.default_rng(0), 60, 2000)
    found = best_shares(Steadiest(Moments.of(power), 1), SiteBounds.none(60), 6, after_checks(4000))
    shares = nnls(chosen := power[:, found.weights > 0], np.ones(2000))[0]
    assert found.proven
    assert found.score == pytest.approx((chosen @ shares).var() / (chosen @ shares).mean() ** 2)


def test_sites_that_fill_up_before_the_swing_is_reached_are_the_windiest():
    moments = Moments.of(readings(np.random.default_rng(0), 60))
    found = best_shares(
        MostPower(moments, 5), SiteBounds(np.zeros(60), np.full(60, 2.0)), 6, after_checks(300)
    )
    assert found.proven
    assert -found.score == pytest.approx(2 * np.sort(moments.means_mw)[-6:].sum())
