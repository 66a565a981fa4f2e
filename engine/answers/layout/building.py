"""A study as a layout problem. This is where the meaning of what was typed is checked."""

import math
from dataclasses import replace

import numpy as np

from engine.answers.layout.inputs import settings_of
from engine.answers.layout.sites import MOST_COORDINATE_M, build_land
from engine.answers.layout.winds import build_scenarios
from engine.errors import InputError, require_between, require_positive
from engine.finance.criteria import Criterion
from engine.finance.economics import Economics
from engine.layout.problem import MOST_OPTIONS, MOST_TURBINES, Layout, Problem, TurbineType
from engine.study.catalogue import TurbineEntry
from engine.study.layout import CriterionSettings, EconomicsSettings, OwnType
from engine.study.layout_result import PlacedTurbine, Turbines
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.wakes.models import WakeModel
from engine.wakes.rotor import Rotor
from engine.wakes.scenarios import Scenario
from engine.wind.shear import Shear


def build_problem(study: Study) -> Problem:
    settings = settings_of(study)
    scenarios = build_scenarios(study)
    if settings.scenarios.source == "entered":
        height_m, shear = (
            settings.scenarios.height_m,
            Shear("log", roughness_m=settings.scenarios.roughness_m),
        )
    else:
        height_m, shear = study.wind.height_m, study.wind.shear()
    if settings.losses_percent is None:
        kept_share = study.losses.kept_share(wakes=False)
    else:
        require_between(settings.losses_percent, 0, 99, "The loss besides wakes in percent")
        kept_share = 1 - settings.losses_percent / 100
    limit = settings.investment_limit_millions
    if limit is not None:
        require_positive(limit, "The investment limit")
    return Problem(
        land=build_land(settings.site),
        types=build_types(study),
        scenarios=scenarios,
        wake=WakeModel(settings.wake.model, settings.wake.growth),
        economics=build_economics(settings.economics),
        criterion=_criterion(settings.criterion, scenarios),
        least_turbines=settings.most_turbines if settings.fixed_count else 1,
        most_turbines=settings.most_turbines,
        spacing_diameters=settings.spacing_diameters,
        investment_limit_millions=math.inf if limit is None else limit,
        wind_height_m=height_m,
        shear=shear,
        kept_share=kept_share,
        hours_per_year=settings.hours_per_year,
        search_step_deg=settings.search.direction_step_deg,
    )


def entries_in_use(study: Study) -> tuple[TurbineEntry, ...]:
    """The types on offer, each with the least and most count that holds for the layout."""
    choice = settings_of(study).turbines
    if choice.source == "own":
        return tuple(own.turbine for own in choice.own)
    if not choice.fleet:
        return study.catalogue.chosen()
    known = {entry.name: entry for entry in sorted(study.catalogue.turbines, key=lambda entry: entry.chosen)}
    for count in choice.fleet:
        if count.name not in known:
            raise InputError(
                f"The fleet to place holds “{count.name}”, which is not among the study's turbines."
            )
    return tuple(known[count.name].changed(least=count.least, most=count.most) for count in choice.fleet)


def build_types(study: Study) -> tuple[TurbineType, ...]:
    choice, entries = settings_of(study).turbines, entries_in_use(study)
    names = [entry.name for entry in entries]
    require_between(len(names), 1, MOST_OPTIONS, "The number of turbine types for the layout")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two of the layout's turbine types are named “{name}”; rename or remove one.")
    if choice.source == "own":
        return tuple(_own_type(study, own) for own in choice.own)
    return tuple(_catalogue_type(study, entry) for entry in entries)


def to_layout(problem: Problem, turbines: Turbines) -> Layout:
    require_between(len(turbines), 1, MOST_TURBINES, "The number of turbines in the layout")
    names = [kind.name for kind in problem.types]
    rows = []
    for number, turbine in enumerate(turbines, start=1):
        if turbine.type is not None and turbine.type not in names:
            raise InputError(
                f"Turbine {number} of the layout is a “{turbine.type}”, which is not among the types on offer "
                f"({', '.join(names)}). Offer that type, or use another layout."
            )
        index = 0 if turbine.type is None else names.index(turbine.type)
        kind = problem.types[index]
        hub_m = max(kind.hub_heights_m) if turbine.hub_height_m is None else turbine.hub_height_m
        require_between(
            hub_m, kind.rotor.diameter_m / 2, 400, f"The hub height of turbine {number} in metres"
        )
        for coordinate in (turbine.x_m, turbine.y_m):
            require_between(
                coordinate, -MOST_COORDINATE_M, MOST_COORDINATE_M, f"A coordinate of turbine {number}"
            )
        rows.append((turbine.x_m, turbine.y_m, index, hub_m))
    x_m, y_m, indices, hubs_m = (np.array(column, dtype=float) for column in zip(*rows, strict=True))
    return Layout(x_m, y_m, indices.astype(np.int64), hubs_m)


def to_turbines(problem: Problem, layout: Layout) -> Turbines:
    columns = (layout.x_m, layout.y_m, layout.type_index, layout.hub_height_m)
    return tuple(
        PlacedTurbine(x_m=x_m, y_m=y_m, type=problem.types[index].name, hub_height_m=hub_m)
        for x_m, y_m, index, hub_m in zip(*(column.tolist() for column in columns), strict=True)
    )


def _rotor(study: Study, turbine: Turbine, *, cubic: bool = False) -> Rotor:
    if turbine.curve is None or turbine.rotor_diameter_m is None:
        missing = "power curve" if turbine.curve is None else "rotor diameter"
        raise InputError(f"{turbine.name} has no {missing}, so its wake cannot be computed. Give it one.")
    if settings_of(study).scenarios.source == "entered":
        return Rotor(turbine.rotor_diameter_m, turbine.curve, cubic)
    curve = Rotor(turbine.rotor_diameter_m, turbine.curve, cubic).linear_curve
    return Rotor(turbine.rotor_diameter_m, curve.at_density(study.wind.air_density_kg_m3))


def _counted(kind: TurbineType, entry: TurbineEntry) -> TurbineType:
    require_between(entry.least, 0, MOST_TURBINES, f"The least number of {entry.name}")
    return replace(kind, least=entry.least, most=MOST_TURBINES if entry.most is None else entry.most)


def _own_type(study: Study, own: OwnType) -> TurbineType:
    turbine, low, high = own.turbine.turbine(), own.lowest_hub_m, own.highest_hub_m
    require_between(low, 1, 400, f"The lowest hub of {turbine.name} in metres")
    require_between(high, low, 400, f"The highest hub of {turbine.name} in metres")
    require_between(own.hub_step_m, 1, 400, f"The step between the hub heights of {turbine.name} in metres")
    kind = TurbineType(
        name=turbine.name,
        rotor=_rotor(study, turbine, cubic=own.cubic),
        rated_power_mw=turbine.rated_power_mw,
        hub_heights_m=(*np.arange(low, high - 1e-6, own.hub_step_m).tolist(), high),
        price_millions=own.price_millions,
        tower_cost_per_m=own.tower_cost_per_m,
        foundation_millions=own.foundation_millions,
    )
    return _counted(kind, own.turbine)


def _catalogue_type(study: Study, entry: TurbineEntry) -> TurbineType:
    choice, costs, turbine = settings_of(study).turbines, study.catalogue.cost_model, entry.turbine()
    rotor = _rotor(study, turbine)
    # The mix methods give a type without a hub height the wind as measured; so does this, where it can.
    hub_m = entry.hub_m() or max(study.wind.height_m or rotor.diameter_m, rotor.diameter_m / 2)
    others = [h for h in turbine.hub_heights_m if choice.other_towers and h > rotor.diameter_m / 2]
    kind = TurbineType(
        name=turbine.name,
        rotor=rotor,
        rated_power_mw=turbine.rated_power_mw,
        hub_heights_m=tuple(sorted({hub_m, *others})),
        price_millions=sum(costs.prices(entry)),
        tower_cost_per_m=1e6 * costs.per_100_m_of_tower / 100,
        foundation_millions=choice.foundation_millions_per_mw * turbine.rated_power_mw,
        tower_included_m=hub_m,
        foundation_included=True,
    )
    return _counted(kind, entry)


def build_economics(entered: EconomicsSettings) -> Economics:
    return Economics(
        life_years=entered.life_years,
        discount_rate=entered.discount_rate_percent / 100,
        price_per_mwh=entered.price_per_mwh,
        price_growth=entered.price_growth_percent / 100,
        running_cost_per_kw_year=entered.running_cost_per_kw_year,
        running_cost_per_mwh=entered.running_cost_per_mwh,
        running_cost_growth=entered.running_cost_growth_percent / 100,
        decommissioning_share=entered.decommissioning_percent / 100,
        residual_share=entered.residual_value_percent / 100,
        road_cost_per_m=entered.road_cost_per_m,
        weak_soil_surcharge=entered.weak_soil_surcharge_percent / 100,
        electrical=entered.electrical,
        cable_cost_per_m=entered.cable_cost_per_m,
    )


def _criterion(entered: CriterionSettings, scenarios: tuple[Scenario, ...]) -> Criterion:
    names = [scenario.name for scenario in scenarios]
    name = entered.scenario if entered.kind == "scenario" else None
    if name is None:
        name = max(scenarios, key=lambda scenario: scenario.probability).name
    if name not in names:
        raise InputError(f"There is no scenario “{name}” to plan for. Choose from: {'; '.join(names)}.")
    tolerance = math.inf if entered.risk_tolerance_millions is None else entered.risk_tolerance_millions
    return Criterion(entered.kind, tolerance, entered.tail_percent / 100, names.index(name))
