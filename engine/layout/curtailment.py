"""Which fleets suit an export limit.

The searches value each turbine by itself, and the limit makes its worth depend on all the others. So fleets are
ranked here without positions, and the best few are then placed.
"""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from engine.layout.evaluation import Evaluation
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.siting import most_of

Counts = tuple[int, ...]


def can_be_curtailed(problem: Problem) -> bool:
    largest_mw = max(kind.rated_power_mw for kind in problem.types if most_of(kind))
    return problem.count_range[1] * largest_mw > problem.economics.export_mw


def is_one_fleet(problem: Problem) -> bool:
    return sum(kind.least for kind in problem.types) == problem.count_range[1]


def with_fleet(problem: Problem, counts: Counts) -> Problem:
    types = tuple(
        replace(kind, least=count, most=count) for kind, count in zip(problem.types, counts, strict=True)
    )
    return replace(
        problem, types=types, least_turbines=sum(counts), most_turbines=sum(counts), most_types=None
    )


def standing_in(problem: Problem, sample: Evaluation, counts: Counts) -> Layout:
    """The fleet on the sample's best positions, as far as they go."""
    best_first = np.argsort(
        -sample.waked_mwh @ sample.probabilities / _lone_mwh(problem, sample), kind="stable"
    )
    kept = best_first[: sum(counts)]
    kinds = np.repeat(np.arange(len(counts)), counts)[: len(kept)]
    wanted = Layout(sample.layout.x_m[kept], sample.layout.y_m[kept], kinds, sample.layout.hub_height_m[kept])
    return problem.layout(wanted.x_m, wanted.y_m, problem.option_index(wanted))


def _lone_mwh(problem: Problem, sample: Evaluation) -> np.ndarray:
    placed = zip(sample.layout.type_index.tolist(), sample.layout.hub_height_m.tolist(), strict=True)
    return np.array([problem.gross_energy_mwh(*each) @ problem.probabilities for each in placed]) + 1e-9


def best_fleets(problem: Problem, sample: Evaluation) -> list[Counts]:
    """The best first. Wakes, the places' wind and the roads are taken from a `sample` that ignored the limit."""
    cases, terms, placed = problem.search_cases, problem.economics, len(sample.layout)
    hubs_m = [_best_hub_m(problem, index) for index in range(len(problem.types))]
    options = list(enumerate(hubs_m))
    ratings_mw = np.array([kind.rated_power_mw for kind in problem.types])
    power_mw = np.array(
        [
            problem.types[index].rotor.power_at(problem.speed_ratio(hub_m) * cases.speeds_ms)
            for index, hub_m in options
        ]
    )
    gross_mwh = np.array([problem.gross_energy_mwh(*option) @ problem.probabilities for option in options])
    unconnected = replace(problem, economics=replace(terms, grid_millions_per_mw=0.0))
    millions = np.array([unconnected.turbine_millions(*option) for option in options])
    works = sample.investment
    links_each = (works.roads_millions + works.electrical_millions) / placed
    # The first turbines get the windiest places.
    gains = np.sort(sample.gross_mwh @ sample.probabilities / _lone_mwh(problem, sample))[::-1]
    crowded = 1 - (1 - sample.wake_loss) * (1 - sample.night_share)
    worth = np.array([problem.option_worth[problem.options.index(option)] for option in options])
    least, most = (
        np.array(each) for each in zip(*((kind.least, most_of(kind)) for kind in problem.types), strict=True)
    )
    fewest, most_in_all = problem.count_range[0], min(problem.count_range[1], placed + 1 + placed // 4)

    @cache
    def value(fleet: Counts) -> float:
        counts, total = np.array(fleet), sum(fleet)
        is_allowed = fewest <= total <= most_in_all and (least <= counts).all() and (counts <= most).all()
        if not is_allowed or np.count_nonzero(counts) > (problem.most_types or total):
            return -np.inf
        rating_mw = float(counts @ ratings_mw)
        invested = float(counts @ millions) + terms.grid_millions(rating_mw)
        # Roads can be made shorter than the sample's, so only half of them rule a fleet out.
        if invested + total * links_each / 2 > problem.investment_limit_millions:
            return -np.inf
        kept = gains[:total].mean() * (1 - crowded * (total - 1) / max(placed - 1, 1))
        curtailed_mwh = problem.curtailed_mwh(cases, counts @ power_mw) @ problem.probabilities
        exported = 1 - curtailed_mwh / (counts @ gross_mwh + 1e-9)
        mwh = float(problem.share_after_losses * kept * exported * (counts * worth) @ gross_mwh)
        if problem.criterion.kind == "energy":
            return mwh
        return problem.appraisal(mwh, rating_mw, invested + total * links_each).value_millions

    one = np.eye(len(least), dtype=np.int64)
    moves = [*one, *-one, *(more - fewer for more, fewer in permutations(one, 2))]
    seen: set[Counts] = {tuple(np.bincount(sample.layout.type_index, minlength=len(least)).tolist())}
    for index in np.flatnonzero(most):
        filling = round((terms.export_mw - least @ ratings_mw) / ratings_mw[index])
        sizes = np.clip(
            np.rint(filling * np.array([0.0, 0.5, 0.8, 1, 1.2])),
            fewest - least.sum(),
            most_in_all - least.sum(),
        )
        seen |= {tuple((least + int(size) * one[index]).tolist()) for size in sizes}
    for fleet in sorted(sorted(seen), key=value)[-2:]:
        while True:
            near = [tuple((fleet + move).tolist()) for move in moves]
            seen.update(near)
            if value(best := max(near, key=value)) <= value(fleet):
                break
            fleet = best
    return sorted((fleet for fleet in sorted(seen) if value(fleet) > -np.inf), key=value, reverse=True)


def _best_hub_m(problem: Problem, index: int) -> float:
    slopes = problem.linear_value

    def worth(hub_m: float) -> float:
        mwh = problem.share_after_losses * float(
            problem.gross_energy_mwh(index, hub_m) @ problem.probabilities
        )
        return slopes.per_mwh * mwh - slopes.per_invested * problem.turbine_millions(index, hub_m)

    return max(problem.types[index].hub_heights_m, key=worth)
