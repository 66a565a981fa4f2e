"""The searches against brute force, and the solver against its optimality conditions."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog, minimize, nnls

from engine.portfolio import search, subsets
from engine.portfolio.deadline import Deadline
from engine.portfolio.firm import Firmest, available_mw, worst_hours_mean
from engine.portfolio.frontier import frontier
from engine.portfolio.goals import LeastVariance, MostPower, SiteBounds, Steadiest
from engine.portfolio.moments import Moments
from engine.portfolio.search import best_counts, best_shares

AMPLE = Deadline.after(1e6)


def readings(rng, sites, rows=120):
    """Sites that share weather, some with it and some against it."""
    weather = rng.normal(size=(rows, 2)) @ rng.normal(0.4, 0.8, (2, sites))
    return np.clip(0.4 + 0.25 * (weather + rng.normal(size=(rows, sites))), 0, 1) * rng.uniform(0.5, 2, sites)


def random_limits(rng, sites):
    least = (rng.random(sites) < 0.2).astype(float)
    return SiteBounds(least, least + rng.integers(1, 6, sites))


def by_least_squares(power):
    """Independent: regressing 1 on the sites' power without negative weights gives the steadiest shares."""
    weights = nnls(power, np.ones(len(power)))[0]
    return weights / weights.sum(), (power @ weights).var() / (power @ weights).mean() ** 2


@pytest.mark.parametrize(
    ("means", "deviations", "cut"),
    [((10, 10, 10), (5, 10, 20), 67.3), ((5, 10, 20), (5, 10, 20), 22.2), ((5, 10, 20), (20, 10, 5), 86.3)],
)
def test_the_thesis_three_site_checks(means, deviations, cut):
    moments = Moments(np.array(means, float), np.diag(np.square(deviations, dtype=float)))
    best = best_shares(Steadiest(moments, 1), SiteBounds.none(3), None, AMPLE).weights
    assert 100 * (1 - moments.unit_variance(best) / moments.unit_variance(np.ones(3))) == pytest.approx(
        cut, abs=0.05
    )
    assert moments.unconstrained_weights() == pytest.approx(best / moments.mean_mw(best))


@pytest.mark.parametrize("seed", range(25))
def test_least_variance_meets_the_optimality_conditions(seed):
    rng = np.random.default_rng(seed)
    moments, limits = Moments.of(readings(rng, 12)), random_limits(rng, 12)
    target = np.interp(
        rng.uniform(0.2, 0.9), [0, 1], [moments.mean_mw(limits.least), moments.mean_mw(limits.most)]
    )
    weights = LeastVariance(moments, target).relax(limits).weights
    assert (limits.least <= weights).all()
    assert (weights <= limits.most).all()
    assert moments.mean_mw(weights) == pytest.approx(target, rel=1e-7)
    # No megawatt may be cheaper, in variance, at a site with room than at a site that could give one up.
    price = moments.covariance @ weights / moments.means_mw
    assert price[weights > limits.least].max() <= price[weights < limits.most].min() + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_most_power_undoes_least_variance(seed):
    rng = np.random.default_rng(seed)
    moments = Moments.of(readings(rng, 8))
    limits = random_limits(rng, 8) if seed % 2 else SiteBounds.none(8)
    weights = LeastVariance(moments, 5.0).relax(limits).weights
    back = MostPower(moments, math.sqrt(moments.variance(weights))).relax(limits).weights
    assert back == pytest.approx(weights, abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_site_order_and_units_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    power, limits, order = readings(rng, 9), random_limits(rng, 9), rng.permutation(9)

    def counts(power, limits):
        goal = Steadiest(Moments.of(power), 11)
        shares = best_shares(goal, limits, 6, AMPLE)
        return np.array([shares.weights, best_counts(goal, limits, 6, shares, AMPLE).weights])

    moved = counts(
        power[:, order] * 10.0 ** rng.integers(-7, 8), SiteBounds(limits.least[order], limits.most[order])
    )
    assert moved == pytest.approx(counts(power, limits)[:, order], abs=1e-6)


@pytest.mark.parametrize("sifting", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_best_subsets_equal_brute_force(seed, sifting, monkeypatch):
    # Without a first guess the search itself must find the answer.
    monkeypatch.setattr(search, "good_subset", lambda *_: None)
    if not sifting:
        monkeypatch.setattr(subsets, "MOST_SUBSETS", 0)
    power = readings(np.random.default_rng(seed), 9)
    if seed % 3 == 0:
        power[:, 4] = power[:, 1]
    for size in range(1, 9):
        least = min(by_least_squares(power[:, s])[1] for s in itertools.combinations(range(9), size))
        found = best_shares(Steadiest(Moments.of(power), 1), SiteBounds.none(9), size, AMPLE)
        assert found.proven
        assert np.count_nonzero(found.weights) <= size
        assert Moments.of(power).unit_variance(found.weights) == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_for_few_sites_is_a_bound(seed):
    power = readings(np.random.default_rng(seed), 8)
    moments = Moments.of(power)
    for size in (2, 4):
        least = min(by_least_squares(power[:, s])[1] for s in itertools.combinations(range(8), size))
        found = best_shares(Steadiest(moments, 1), SiteBounds.none(8), size, Deadline.after(0))
        assert by_least_squares(power)[1] - 1e-9 <= found.bound <= least + 1e-9 <= found.score + 2e-9


def test_past_the_exact_size_the_gap_is_reported():
    power = np.random.default_rng(0).random((200, 80))
    found = best_shares(Steadiest(Moments.of(power), 1), SiteBounds.none(80), 15, Deadline.after(0.3))
    assert np.count_nonzero(found.weights) == 15
    assert not found.proven
    assert 0 < found.gap < 0.6


@pytest.mark.parametrize("kind", ["steadiest", "floor", "mean", "swing", "firm"])
@pytest.mark.parametrize("seed", range(14))
def test_whole_turbines_equal_brute_force(kind, seed, monkeypatch):
    monkeypatch.setattr(search, "PATIENCE_GAP", 0)
    rng = np.random.default_rng(seed)
    power, limits, most_sites = readings(rng, 5), random_limits(rng, 5), (None, 2, 3)[seed % 3]
    if seed % 4 == 0:
        power[:, 3] = power[:, 0]
    moments = Moments.of(power)
    plans = np.array(list(itertools.product(*map(np.arange, limits.least, limits.most + 1, strict=True))))
    plans = plans[np.count_nonzero(plans, axis=1) <= (most_sites or 5)]
    total = plans @ power.T
    mean, variance, is_seven = total.mean(axis=1), total.var(axis=1), plans.sum(axis=1) == 7
    floor = 7.3 * moments.means_mw.mean()
    goal, scores, allowed = {
        "steadiest": (Steadiest(moments, 7), variance / np.maximum(mean, 1e-9) ** 2, is_seven),
        "floor": (
            Steadiest(moments, 7, floor),
            variance / np.maximum(mean, 1e-9) ** 2,
            is_seven & (mean >= floor),
        ),
        "mean": (LeastVariance(moments, 3.0), variance, mean >= 3),
        "swing": (MostPower(moments, 1.3), -mean, variance <= 1.3**2),
        "firm": (Firmest(moments, power, 0.2, 7, 0, AMPLE), -np.sort(total)[:, :24].mean(axis=1), is_seven),
    }[kind]
    found = best_counts(goal, limits, most_sites, best_shares(goal, limits, most_sites, AMPLE), AMPLE)
    assert found.proven
    if not allowed.any():
        assert found.weights is None
        return
    chosen = (plans == found.weights).all(axis=1) & allowed
    assert scores[chosen] == pytest.approx([scores[allowed].min()], rel=1e-6, abs=1e-9)


def test_counts_are_optimised_not_rounded():
    # Two near twins split their share, so rounding starves both.
    correlations = np.array([[1, 0.99, 0, 0], [0.99, 1, 0, 0], [0, 0, 1, 0.5], [0, 0, 0.5, 1]])
    goal = Steadiest(Moments(np.ones(4), correlations), 2)
    shares = best_shares(goal, SiteBounds.none(4), None, AMPLE)
    assert np.round(shares.weights).tolist() == [0, 0, 1, 1]
    counts = best_counts(goal, SiteBounds.none(4), None, shares, AMPLE).weights
    assert (counts[:2].sum(), counts[2:].sum()) == (1, 1)


def test_identical_and_opposite_sites_break_nothing():
    a, b = np.random.default_rng(1).random((2, 500))
    twins = Steadiest(Moments.of(np.column_stack([a, a, b])), 1).relax(SiteBounds.none(3)).weights
    pair = by_least_squares(np.column_stack([a, b]))[0]
    assert twins == pytest.approx([pair[0] / 2, pair[0] / 2, pair[1]], abs=1e-5)
    opposite = Steadiest(Moments.of(np.column_stack([a, 1 - a, b])), 1).relax(SiteBounds.none(3)).weights
    assert opposite == pytest.approx([0.5, 0.5, 0], abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_frontier_matches_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    moments, limits = Moments.of(readings(rng, 7)), random_limits(rng, 7)
    plans = frontier(moments, limits, 9, 8, AMPLE)
    bounds = list(zip(limits.least, limits.most, strict=True))
    assert plans.sum(axis=1) == pytest.approx([9] * 8)
    assert (np.diff([moments.unit_variance(plan) for plan in plans]) > 0).all()
    most = -linprog(-moments.means_mw, A_eq=np.ones((1, 7)), b_eq=[9], bounds=bounds).fun
    assert moments.mean_mw(plans[-1]) == pytest.approx(most)
    for plan in plans[:-1]:
        same = {"type": "eq", "fun": lambda w, plan=plan: [w.sum() - 9, moments.mean_mw(w - plan)]}
        peer = minimize(moments.variance, np.ones(7), bounds=bounds, constraints=same, tol=1e-12)
        assert moments.variance(plan) == pytest.approx(peer.fun, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_firmest_plan_matches_the_whole_linear_programme(seed):
    rng = np.random.default_rng(seed)
    power, limits = readings(rng, 6, rows=1500), random_limits(rng, 6)
    moments = Moments.of(power)
    floor = 0.97 * moments.mean_mw(limits.filled(8, moments.means_mw)) * (seed % 2)
    found = best_shares(Firmest(moments, power, 0.3, 8, floor, AMPLE), limits, None, AMPLE)
    # Rockafellar and Uryasev: maximise level − mean(shortfall)/share.
    peer = linprog(
        np.r_[np.zeros(6), -1, np.full(1500, 1 / 450)],
        A_ub=np.vstack(
            [np.c_[-power, np.ones(1500), -np.eye(1500)], np.r_[-moments.means_mw, np.zeros(1501)]]
        ),
        b_ub=np.r_[np.zeros(1500), -floor],
        A_eq=[np.r_[np.ones(6), np.zeros(1501)]],
        b_eq=[8],
        bounds=[*zip(limits.least, limits.most, strict=True), (None, None), *[(0, None)] * 1500],
    )
    assert found.proven
    assert found.weights.sum() == pytest.approx(8)
    assert np.sort(power @ found.weights)[:450].mean() == pytest.approx(-peer.fun, rel=1e-6)


def test_firm_levels_of_a_known_series():
    power = np.random.default_rng(0).permutation(np.arange(1.0, 101))
    assert (available_mw(power, 0.9), available_mw(power, 0.95)) == (11, 6)
    assert worst_hours_mean(power, 0.1) == 5.5
