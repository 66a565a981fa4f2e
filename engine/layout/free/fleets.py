"""Which turbines a new starting layout is made of."""

import numpy as np

from engine.layout.free.farm import CLEARANCE_M, COST, LEAST, MOST, WORTH, Model
from engine.layout.free.pool import Candidate
from engine.units import Ints


def draw_fleet(model: Model, rng: np.random.Generator, leader: Candidate | None) -> Ints:
    """Kinds, in random order and within every limit on counts: often the leading layout's, give or take."""
    if leader is None or not len(leader.places):
        return _by_merit(model, rng, model.most, noise=0.0)
    leading = leader.places[:, 2].astype(np.int64)
    if leader.missing and rng.random() < 0.5:
        return _within_limits(model, rng, model.least, leading[:0], np.argsort(model.kinds[:, CLEARANCE_M]))
    if rng.random() < 0.3:
        count = round(model.least * (model.most / model.least) ** np.sqrt(rng.random()))
        return _by_merit(model, rng, count, noise=0.3)
    count = round(len(leading) + rng.normal() * (0.5 + 0.04 * len(leading)))
    return _within_limits(model, rng, count, rng.permutation(leading), rng.choice(leading, 1))


def _by_merit(model: Model, rng: np.random.Generator, count: int, noise: float) -> Ints:
    """Merit is a lone turbine's value, for each turbine or for each of whatever may run short."""
    kinds = model.kinds
    merit = kinds[:, WORTH] - model.value_per_million * kinds[:, COST]
    if noise and merit.max() > 0:
        scarce = (np.ones(len(kinds)), kinds[:, COST] + 1e-9, kinds[:, CLEARANCE_M] ** 2)
        merit = merit / scarce[rng.integers(len(scarce))]
    best_first = np.argsort(-(merit + noise * np.abs(merit).max() * rng.random(len(kinds))))
    affordable = model.limit_millions / max(kinds[best_first[0], COST], 1e-9)
    return _within_limits(model, rng, int(min(count, affordable)), best_first[:0], best_first)


def _within_limits(model: Model, rng: np.random.Generator, count: int, wished: Ints, fillers: Ints) -> Ints:
    """Each type's least count, then the wished kinds one by one, then the fillers as often as allowed."""
    count = min(max(count, model.least), model.most)
    fillers = np.concatenate([fillers, np.arange(len(model.kinds))])
    queue = np.concatenate([wished, fillers.repeat(count)])
    place_in_type = np.zeros(len(queue), np.int64)
    for index in range(len(model.types)):
        own = model.type_of[queue] == index
        place_in_type[own] = np.arange(own.sum())
    limits = model.types[model.type_of[queue]]
    urgency = (place_in_type >= limits[:, LEAST]).astype(int) + (place_in_type >= limits[:, MOST])
    return rng.permutation(queue[np.argsort(urgency, kind="stable")[:count]])
