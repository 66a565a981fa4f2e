"""The study's entries as turbines with a hub, a price and limits: for a fleet, and for a layout."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.layout.problem import MOST_OPTIONS
from engine.study.base import once_per_part
from engine.study.catalogue import Catalogue, CostModel, TurbineEntry
from engine.study.layout import LayoutSettings, OwnType, TypeCount
from engine.study.model import Study
from engine.turbines.turbine import Price, Turbine
from engine.wording import listed


class TooTallError(NoSolutionError):
    def __init__(self, words: str, least_tip_m: float) -> None:
        super().__init__(words)
        self.least_tip_m = least_tip_m


def standing(entry: TurbineEntry) -> Turbine:
    return replace(
        entry.turbine(),
        hub_height_m=entry.hub_m(),
        least=entry.least,
        most=entry.most,
        sound_power_dba=entry.sound_power_dba,
        sound_octaves_dba=entry.sound_octaves_dba,
    )


def priced(entry: TurbineEntry, costs: CostModel) -> Turbine:
    return replace(standing(entry), price=Price(sum(costs.prices(entry))))


@once_per_part
def _as_entered(catalogue: Catalogue) -> tuple[Turbine, ...]:
    return tuple(priced(entry, catalogue.cost_model) for entry in catalogue.chosen())


def chosen_turbines(study: Study) -> tuple[Turbine, ...]:
    """Each under the limit on tip height, if need be on a lower tower and at its price. The rest are left out."""
    entered, costs, found = _as_entered(study.catalogue), study.catalogue.cost_model, []
    for turbine, low in zip(entered, _under_the_limit(entered, study.limits.tip_height_m), strict=True):
        if low and low.hub_height_m and turbine.hub_height_m and low is not turbine:
            saved = (
                costs.tower_cost_per_m(low.rated_power_mw) * (turbine.hub_height_m - low.hub_height_m) / 1e6
            )
            found.append(replace(low, price=Price(turbine.price.millions - saved)))
        elif low:
            found.append(low)
    return tuple(found)


def kept_under(turbine: Turbine, tip_m: float | None) -> Turbine:
    """For the one type that must be used."""
    [low] = _under_the_limit([turbine], tip_m)
    assert low is not None
    return low


def _lowered(turbine: Turbine, tip_m: float) -> Turbine | None:
    """On its own tower or else on the highest that is low enough; None where none is."""
    if turbine.rotor_diameter_m is None or turbine.hub_height_m is None:
        return turbine
    blade_m = turbine.rotor_diameter_m / 2
    towers_m = tuple(hub_m for hub_m in turbine.hub_heights_m if blade_m < hub_m <= tip_m - blade_m)
    if turbine.hub_height_m <= tip_m - blade_m:
        return turbine if towers_m == turbine.hub_heights_m else replace(turbine, hub_heights_m=towers_m)
    return replace(turbine, hub_height_m=max(towers_m), hub_heights_m=towers_m) if towers_m else None


def _under_the_limit(turbines: Iterable[Turbine], tip_m: float | None) -> list[Turbine | None]:
    """Refuses a limit that leaves no type, or rules out one that has a least number."""
    turbines = list(turbines)
    if tip_m is None:
        return [*turbines]
    require_between(tip_m, 1, 600, "The limit on tip height in metres")
    lowered = [_lowered(turbine, tip_m) for turbine in turbines]
    needed = [turbine for turbine, low in zip(turbines, lowered, strict=True) if turbine.least and not low]
    if needed or not any(lowered):
        lowest = (max if needed else min)(needed or turbines, key=_least_tip_m)
        which = (
            f"{listed(t.name for t in needed)} must be built, but has no tower"
            if needed
            else "None of the chosen types is"
        )
        raise TooTallError(
            f"{which} low enough for a tip height of {tip_m:g} m: {lowest.name} needs {_least_tip_m(lowest):g} m.",
            _least_tip_m(lowest),
        )
    return lowered


def _least_tip_m(turbine: Turbine) -> float:
    blade_m = (turbine.rotor_diameter_m or 0) / 2
    return blade_m + min([turbine.hub_height_m or 0, *(h for h in turbine.hub_heights_m if h > blade_m)])


def layout_types(study: Study, fleet: Iterable[TypeCount] = ()) -> tuple[Turbine, ...]:
    """What a search may place, each with the towers that it may try. With a `fleet`, only its types and counts."""
    choice = (study.layout or LayoutSettings()).turbines
    if choice.source == "own":
        types = [_own_type(own) for own in choice.own]
    else:
        known, counts = _entries(study), list(fleet)
        for count in counts:
            if count.name not in known:
                raise InputError(
                    f"The fleet to place holds “{count.name}”, which is not among the study's turbines."
                )
        entries = [known[each.name].changed(least=each.least, most=each.most) for each in counts]
        types = [_catalogue_type(study, entry) for entry in entries or study.catalogue.chosen()]
    names = [kind.name for kind in types]
    require_between(len(names), 1, MOST_OPTIONS, "The number of turbine types for the layout")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two of the layout's turbine types are named “{name}”; rename or remove one.")
    low_enough = filter(None, _under_the_limit(types, study.limits.tip_height_m))
    return tuple(
        _with_towers(kind, every=choice.source == "own" or choice.other_towers) for kind in low_enough
    )


def named_types(study: Study, names: Iterable[str]) -> tuple[Turbine, ...]:
    """For turbines that stand already: whether or not they are still on offer, and from the library if need be."""
    choice, known = (study.layout or LayoutSettings()).turbines, _entries(study)
    own = {each.turbine.name: each for each in choice.own}
    found = []
    for name in names:
        is_own = name in own and (choice.source == "own" or name not in known)
        kind = (
            _own_type(own[name])
            if is_own
            else _catalogue_type(study, known.get(name, TurbineEntry(name=name)))
        )
        found.append(replace(_with_towers(kind, every=True), least=0))
    return tuple(found)


def placeable(study: Study, turbine: Turbine) -> Turbine:
    """One of a fleet's types, with what a layout needs to know of its price. It keeps to its one tower."""
    kind = _catalogue_type(study, _entries(study)[turbine.name])
    hub_m = turbine.hub_height_m or kind.hub_height_m
    return replace(kind, hub_height_m=hub_m, hub_heights_m=(hub_m,) if hub_m else ())


def _entries(study: Study) -> dict[str, TurbineEntry]:
    """Of two with one name, the chosen one."""
    return {entry.name: entry for entry in sorted(study.catalogue.turbines, key=lambda entry: entry.chosen)}


def _with_towers(kind: Turbine, *, every: bool) -> Turbine:
    assert kind.hub_height_m is not None
    return replace(
        kind, hub_heights_m=tuple(sorted({kind.hub_height_m, *(kind.hub_heights_m if every else ())}))
    )


def _own_type(own: OwnType) -> Turbine:
    turbine, low, high = own.turbine.turbine(), own.lowest_hub_m, own.highest_hub_m
    require_between(low, 1, 400, f"The lowest hub of {turbine.name} in metres")
    require_between(high, low, 400, f"The highest hub of {turbine.name} in metres")
    require_between(own.hub_step_m, 1, 400, f"The step between the hub heights of {turbine.name} in metres")
    return replace(
        turbine,
        curve=replace(turbine.rotor.curve, cubic=own.cubic),
        hub_height_m=high,
        hub_heights_m=(*np.arange(low, high - 1e-6, own.hub_step_m).tolist(), high),
        price=Price(own.price_millions, own.tower_cost_per_m, own.foundation_millions),
        least=own.turbine.least,
        most=own.turbine.most,
    )


def _catalogue_type(study: Study, entry: TurbineEntry) -> Turbine:
    per_mw = (study.layout or LayoutSettings()).turbines.foundation_millions_per_mw
    return _with_price_parts(entry, study.catalogue.cost_model, per_mw, study.wind.height_m)


# One change on a page asks for each type half a dozen times.
@lru_cache(maxsize=64)
def _with_price_parts(
    entry: TurbineEntry, costs: CostModel, foundation_millions_per_mw: float, wind_height_m: float | None
) -> Turbine:
    turbine = priced(entry, costs)
    diameter_m = turbine.rotor.diameter_m
    # The mix methods give a type without a hub height the wind as measured; so does this, where it can.
    hub_m = turbine.hub_height_m or max(wind_height_m or diameter_m, diameter_m / 2)
    price = replace(
        turbine.price,
        tower_cost_per_m=costs.tower_cost_per_m(turbine.rated_power_mw),
        foundation_millions=foundation_millions_per_mw * turbine.rated_power_mw,
        tower_included_m=hub_m,
        foundation_included=True,
    )
    towers_m = tuple(tower_m for tower_m in turbine.hub_heights_m if tower_m > diameter_m / 2)
    return replace(turbine, hub_height_m=hub_m, hub_heights_m=towers_m, price=price)
