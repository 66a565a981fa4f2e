"""A search's own picture of the limits, which it corrects whenever the full check refuses a layout.

Of a thousand homes a few dozen can bind, so only those are tabulated. Roads are taken to be straight.
"""

import numpy as np
from numpy.typing import NDArray

from engine.errors import NoSolutionError
from engine.layout.investment import investment_of
from engine.layout.problem import Problem
from engine.layout.rules import Layout, Rule, batches
from engine.units import Floats, Ints

MOST_WATCHED = 1024
TABLE_VALUES = 6_000_000
_PROBES = 200
_TRIAL_FARMS = 40
_WORST_EACH = 2
_ADDED_AT_ONCE = 16
# Covers the rounding of a table in single precision.
_ROOM = 1 - 1e-6


class ReceptorTables:
    """`shares` is [option, place, watched receptor]; their sum over a layout should be within `room`."""

    def __init__(self, problem: Problem, x_m: Floats, y_m: Floats, on_land_m: Floats) -> None:
        """`on_land_m` holds points [point, xy] at which turbines may stand."""
        self._problem, self._x_m, self._y_m = problem, x_m, y_m
        self._column: dict[tuple[Rule, int], int] = {}
        self.shares: NDArray[np.float32] = np.zeros((len(problem.options), len(x_m), 0), np.float32)
        self.room: Floats = np.zeros(0)
        self.straight_limit_millions = problem.investment_limit_millions
        for rule in problem.rules:
            most = TABLE_VALUES // (len(problem.options) * len(x_m) * len(problem.rules))
            self._watch(rule, _likeliest(problem, rule, on_land_m)[: np.clip(most, _ADDED_AT_ONCE, 256)])

    def learn(self, layout: Layout, estimated: Floats) -> None:
        """From a layout that the check refused, whose shares added up to `estimated`."""
        problem, self.room = self._problem, self.room.copy()
        for rule in problem.rules:
            used = rule.used(problem.types, layout)
            broken = np.argsort(-used, kind="stable")[: (used > 1).sum()].tolist()
            for receptor in broken:
                if (column := self._column.get((rule, receptor))) is not None:
                    self.room[column] = min(self.room[column], _ROOM * estimated[column] / used[receptor])
            unwatched = [receptor for receptor in broken if (rule, receptor) not in self._column]
            self._watch(rule, np.array(unwatched[:_ADDED_AT_ONCE], dtype=np.int64))
        routed, limit = investment_of(problem, layout).total_millions, problem.investment_limit_millions
        if routed > limit:
            detours = routed - investment_of(problem, layout, straight=True).total_millions
            self.straight_limit_millions = limit - detours

    def _watch(self, rule: Rule, receptors: Ints) -> None:
        problem, receptors = self._problem, receptors[: MOST_WATCHED - len(self.room)]
        if not len(receptors):
            return
        added = np.empty((*self.shares.shape[:2], len(receptors)), np.float32)
        for table, (index, hub_m) in zip(added, problem.options, strict=True):
            for at in batches(len(table), len(receptors)):
                table[at] = rule.shares(problem.types[index], hub_m, self._x_m[at], self._y_m[at], receptors)
        self._column |= {(rule, each): len(self.room) + at for at, each in enumerate(receptors.tolist())}
        self.shares = np.concatenate([self.shares, added], axis=2)
        self.room = np.append(self.room, np.full(len(receptors), _ROOM))


def _likeliest(problem: Problem, rule: Rule, on_land_m: Floats) -> Ints:
    """The receptors that a lone turbine or a random farm burdens most, the most often burdened first."""
    random, count = np.random.default_rng(0), problem.count_range[1]
    x_m, y_m = random.permutation(on_land_m)[:_PROBES].T
    index, hub_m = max(problem.options, key=lambda option: problem.types[option[0]].rated_power_mw)
    members = random.integers(len(x_m), size=(_TRIAL_FARMS, min(count, 30)))
    burdens: Floats = np.zeros((len(x_m) + _TRIAL_FARMS, 0))
    worst: Ints = burdens.astype(np.int64)
    for batch in batches(len(rule.receptors), len(x_m)):
        lone = rule.shares(problem.types[index], hub_m, x_m, y_m, batch)
        # Each turbine is capped, since a search would never leave one right beside a receptor.
        farms = np.minimum(lone, 1)[members].sum(axis=1)
        burdens = np.hstack([burdens, np.vstack([count * lone, farms])])
        worst = np.hstack([worst, np.tile(batch, (len(worst), 1))])
        leading = np.argpartition(-burdens, min(_WORST_EACH, burdens.shape[1] - 1))[:, :_WORST_EACH]
        burdens, worst = np.take_along_axis(burdens, leading, 1), np.take_along_axis(worst, leading, 1)
    receptors, times = np.unique(worst[burdens > 0.5], return_counts=True)
    return np.asarray(receptors[np.argsort(-times, kind="stable")], dtype=np.int64)


def require_rules_kept(problem: Problem, nearest: Layout) -> None:
    """Says what binds, if the layout that came nearest to keeping the limits breaks a rule."""
    broken = {rule.title: found for rule in problem.rules if (found := rule.faults(problem.types, nearest))}
    if broken:
        fewest = problem.count_range[0]
        raise NoSolutionError(
            f"No layout of {'even one turbine' if fewest == 1 else f'{fewest} turbines'} was found within the "
            f"limits on {' and '.join(broken)}. This is the nearest that the search came: "
            f"{' '.join(sentence for found in broken.values() for sentence in found)} "
            f"Raise those limits, or try {'fewer turbines, ' if fewest > 1 else ''}other types, more land or more time."
        )
