"""A first layout under limits at receptors, found by putting a price on each (an augmented Lagrangian).

Those limits decide more than wakes do, and a search that moves a turbine a few steps at a time is slow to
share them out. Here each turbine in turn takes the best of all places and types, and wakes are only guessed
from distance.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.layout.problem import Problem
from engine.layout.siting import most_of
from engine.units import Floats, Ints

MOST_PLACES = 2000
# Worth is in units of the best lone turbine's yield. A pair loses this times (diameter / distance) ** 1.5.
_PAIR_LOSS = 0.26
_SWEEP_RANGE, _MOST_VISITS = (3, 8), 1200
# What going over a limit costs rises with each sweep, and the last sweeps add a fine.
_STIFFNESS = (0.05, 2.0)
_LAST_FINES = (0.3, 1.0, 100.0)
_SHORTLIST = 100
_ABSENT = -1


def lagrangian_layout(
    problem: Problem,
    places_m: Floats,
    lost: Floats,
    shares: NDArray[np.float32],
    room: Floats,
    interrupted: Callable[[], object],
) -> tuple[Ints, Ints]:
    """The place and option of each turbine, for `shares` by [option, place, receptor] and `lone_loss_shares`.

    It may fall short of the least counts, or a little over a limit.
    """
    farm, prices = _Farm(problem, places_m, lost, shares, room), np.zeros(len(room) + 1)
    slots = len(farm.place)
    rising = np.geomspace(*_STIFFNESS, np.clip(_MOST_VISITS // slots, *_SWEEP_RANGE)).tolist()
    for stiffness, fine in [*((each, 0.0) for each in rising), *((rising[-1], each) for each in _LAST_FINES)]:
        for slot in range(slots):
            if interrupted():
                return farm.chosen()
            farm.revisit(slot, prices, stiffness, fine)
            prices = prices if fine else np.maximum(prices + stiffness * farm.over / slots, 0)
    return farm.chosen()


def _least(values: Floats, count: int) -> Ints:
    return np.argpartition(values, min(count, len(values) - 1))[:count]


class _Farm:
    """A slot holds a turbine or none. The investment limit counts as one more receptor."""

    def __init__(
        self, problem: Problem, places_m: Floats, lost: Floats, shares: NDArray[np.float32], room: Floats
    ) -> None:
        kinds = [problem.types[index] for index, _ in problem.options]
        mwh = (
            np.array([problem.gross_energy_mwh(*option) for option in problem.options])
            @ problem.probabilities
        )
        millions = np.array([problem.turbine_millions(*option) for option in problem.options])
        value, rating_mw = problem.linear_value, np.array([kind.rated_power_mw for kind in kinds])
        yields = value.per_mwh * problem.share_after_losses * problem.option_worth * mwh
        worth = yields - value.per_mw * rating_mw - value.per_invested * millions
        unit = np.abs(yields).max() or 1.0
        self._yields = (yields / unit).astype(np.float32)[:, None]
        self._worth = (worth[:, None] / unit - self._yields * lost).astype(np.float32)
        spent = np.broadcast_to(
            (millions / problem.investment_limit_millions)[:, None, None], (*shares.shape[:2], 1)
        )
        self._shares, self.over = (
            np.concatenate([shares, spent], axis=2, dtype=np.float32),
            -np.append(room, 1),
        )
        self._places_m, (self._fewest, slots) = places_m, problem.count_range
        self._diameter_m = np.array([kind.rotor.diameter_m for kind in kinds])
        self._spacing_m = problem.spacing_diameters * self._diameter_m + 0.01
        self._type = problem.counted_as[[index for index, _ in problem.options]]
        self._fewest_of, self._most_of = np.array([(kind.least, most_of(kind)) for kind in problem.types]).T
        self.place, self.option = np.full((2, slots), _ABSENT)
        self._crowding, self._barred = (
            np.zeros(len(places_m), np.float32),
            np.zeros(shares.shape[:2], np.int16),
        )

    def chosen(self) -> tuple[Ints, Ints]:
        return self.place[self.place != _ABSENT], self.option[self.place != _ABSENT]

    def revisit(self, slot: int, prices: Floats, stiffness: float, fine: float) -> None:
        def burden(over: Floats) -> Floats:
            charged = np.maximum(prices + stiffness * over, 0) ** 2 / (2 * stiffness)
            return np.asarray((charged + fine * np.maximum(over, 0)).sum(axis=-1))

        nearby = np.zeros(0, np.int64)
        if self.place[slot] != _ABSENT:
            apart_m = np.abs(self._places_m - self._places_m[self.place[slot]]).sum(axis=1)
            nearby = self.option[slot] * len(apart_m) + _least(apart_m, _SHORTLIST // 3)
            self._count_in(slot, -1)
            self.place[slot] = _ABSENT
        counts = np.bincount(self._type[self.chosen()[1]], minlength=len(self._fewest_of))
        is_short = (counts < self._fewest_of).any()
        wanted = (counts < (self._fewest_of if is_short else self._most_of))[self._type]
        is_open = wanted[:, None] & (self._barred == 0)
        worth = np.where(is_open, self._worth - self._yields * self._crowding, -np.inf).ravel()
        shares = self._shares.reshape(len(worth), -1)
        # At the prices of a turbine of the usual size, since its own share raises them.
        slopes = np.maximum(prices + stiffness * (self.over + 0.15), 0.01) + fine / 20 * (self.over > -0.02)
        # Not `@`, whose threads cost more than a product of this size.
        rough = worth - np.einsum("pr,r->p", shares, slopes.astype(np.float32))
        shortlist = np.append(_least(-rough, _SHORTLIST), nearby)
        gains = worth[shortlist] - burden(self.over + shares[shortlist]) + burden(self.over)
        if gains.max() > (-np.inf if is_short or counts.sum() < self._fewest else 0):
            self.option[slot], self.place[slot] = divmod(shortlist[gains.argmax()], len(self._places_m))
            self._count_in(slot, 1)

    def _count_in(self, slot: int, sign: int) -> None:
        place, option = self.place[slot], self.option[slot]
        apart_m = np.sqrt(((self._places_m - self._places_m[place]) ** 2).sum(axis=1))
        nearness = self._diameter_m[option] / np.maximum(apart_m, self._diameter_m[option])
        self._crowding += sign * _PAIR_LOSS * nearness * np.sqrt(nearness)
        self._barred += np.int16(sign) * (
            apart_m < np.maximum(self._spacing_m, self._spacing_m[option])[:, None]
        )
        self.over += sign * self._shares[option, place]
