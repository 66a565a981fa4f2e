"""A layout's modes at night, and a problem in which a search can choose them."""

from dataclasses import dataclass, replace

import numpy as np

from engine.homes.night import best_modes, quick_modes
from engine.homes.receptors import Receptors
from engine.layout.home_rules import Noise
from engine.layout.problem import MOST_OPTIONS, Problem
from engine.layout.rules import Layout, batches, shares_of
from engine.layout.siting import most_of
from engine.turbines.modes import day_and_night
from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints

# A search is offered this many pairs of type and tower in their modes, and this many modes of each.
_OPTIONS_WITH_MODES, _MODES_OFFERED = 3, 6


@dataclass(frozen=True, eq=False)
class Night:
    """By turbine: its mode among its type's, how much quieter that is, and the share of its energy that it costs."""

    modes: Ints
    quieter_db: Floats
    lost_shares: Floats
    gap: float


def night_of(
    problem: Problem, layout: Layout, energies_mwh: Floats, *, rough: bool = False, known: Night | None = None
) -> Night | None:
    """None without a limit at night. The loss leaves out that a quieter turbine casts a weaker wake."""
    homes = problem.receptors
    if homes is None or homes.night_limit_dba is None:
        return None
    placed = list(zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True))
    offered = [problem.types[index].night_modes for index, _ in placed]
    # Types with fewer modes repeat their last, the stop.
    at = np.minimum(
        np.arange(max(map(len, offered))), np.array([len(modes) - 1 for modes in offered])[:, None]
    )
    quieter_db = np.array(
        [[modes[i].quieter_db for i in row] for modes, row in zip(offered, at, strict=True)]
    )
    lost = np.array([problem.night_loss_shares(*each)[row] for each, row in zip(placed, at, strict=True)])
    turbines = np.arange(len(layout))
    if known:
        return replace(known, lost_shares=lost[turbines, known.modes])
    shares = _shares(problem, homes.at_night, layout, rough)
    choice = (quick_modes if rough else best_modes)(shares, quieter_db, lost * energies_mwh[:, None])
    modes = at[turbines, choice.modes]
    return Night(modes, quieter_db[turbines, modes], lost[turbines, modes], choice.gap)


def _shares(problem: Problem, homes: Receptors, layout: Layout, rough: bool) -> Floats:
    """By [turbine, home that would be over its limit at full power]."""
    rule, found = problem.noise_at_night, []
    for batch in batches(len(homes), len(layout)):
        estimates = shares_of(rule, problem.types, layout, batch)
        found.append(batch[estimates.sum(axis=0) > 0.99])
    near = np.concatenate(found)
    if rough:
        return shares_of(rule, problem.types, layout, near)
    return np.vstack(
        [
            homes.noise_shares(problem.types[index], hub_m, layout.x_m[[at]], layout.y_m[[at]])[:, near]
            for at, (index, hub_m) in enumerate(
                zip(layout.type_index, layout.hub_height_m.tolist(), strict=True)
            )
        ]
    )


def without_modes(problem: Problem) -> Problem:
    """Every turbine keeps the night's limits at full power."""
    assert problem.receptors is not None
    homes = problem.receptors.at_night
    rules = (Noise(homes) if isinstance(rule, Noise) else rule for rule in problem.rules)
    return replace(problem, receptors=homes, rules=tuple(rules))


def with_modes_on_offer(problem: Problem, likely: list[Layout]) -> Problem:
    """Stand-ins follow the types: each is one of them, on one tower and in one mode at night, and counts as it.

    The kernels then weigh a mode against a move as they weigh any type.
    """
    assert problem.receptors is not None
    value, used = (
        problem.linear_value,
        np.concatenate([np.zeros(0, int), *map(problem.option_index, likely[:1])]),
    )

    def merit(option: int) -> tuple[int, float]:
        index, hub_m = problem.options[option]
        mwh = problem.share_after_losses * float(
            problem.gross_energy_mwh(index, hub_m) @ problem.probabilities
        )
        cost = value.per_mw * problem.types[
            index
        ].rated_power_mw + value.per_invested * problem.turbine_millions(index, hub_m)
        return int((used == option).sum()), value.per_mwh * mwh - cost

    allowed = [option for option, (index, _) in enumerate(problem.options) if most_of(problem.types[index])]
    stand_ins, stands_for = list[Turbine](), list(range(len(problem.types)))
    for option in sorted(allowed, key=merit, reverse=True)[:_OPTIONS_WITH_MODES]:
        index, hub_m = problem.options[option]
        kind = problem.types[index]
        *running, stop = kind.night_modes[1:]
        # The mildest modes are the most useful, so they lie closest.
        spread = np.unique(
            np.rint((len(running) - 1) * np.linspace(0, 1, _MODES_OFFERED - 1) ** 1.3).astype(int)
        )
        for mode in [*(running[at] for at in spread), stop][
            : MOST_OPTIONS - len(problem.options) - len(stand_ins)
        ]:
            curve = day_and_night(kind.rotor.curve, mode)
            stand_ins.append(
                replace(
                    kind,
                    curve=curve,
                    hub_heights_m=(hub_m,),
                    least=0,
                    most=0,
                    quieter_at_night_db=mode.quieter_db,
                )
            )
            stands_for.append(index)
    return replace(
        problem,
        types=(*problem.types, *stand_ins),
        stands_for=tuple(stands_for),
        rules=(Noise(problem.receptors.at_night, at_night=True), *problem.rules),
        receptors=replace(problem.receptors, night_limit_dba=None),
    )


def in_its_modes(offering: Problem, layout: Layout, night: Night | None) -> Layout:
    """Each turbine as the loudest of its stand-ins that is quiet enough, where it has any."""
    kinds = layout.type_index.copy()
    for at in np.flatnonzero(night.quieter_db) if night else ():
        assert night is not None
        enough = [
            index
            for index, kind in enumerate(offering.types)
            if offering.counted_as[index] == layout.type_index[at]
            and kind.quieter_at_night_db >= night.quieter_db[at]
        ]
        on_its_tower = [
            index for index in enough if layout.hub_height_m[at] in offering.types[index].hub_heights_m
        ]
        kinds[at] = next(iter(on_its_tower or enough), kinds[at])
    return offering.layout(layout.x_m, layout.y_m, offering.option_index(replace(layout, type_index=kinds)))


def as_its_types(offering: Problem, layout: Layout) -> Layout:
    return replace(layout, type_index=offering.counted_as[layout.type_index])
