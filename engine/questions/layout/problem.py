"""A study as a layout problem. This is where the meaning of what was typed is checked."""

import math
from dataclasses import fields, replace

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.finance.criteria import Criterion
from engine.layout.placement import Placement
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.siting import Siting
from engine.project.model import Project
from engine.project.site import MOST_COORDINATE_M
from engine.project.turbines import layout_types, named_types
from engine.questions.mix.solutions import fleet_of
from engine.questions.plan_choice import fleet_counts
from engine.questions.registry import MIX_QUESTIONS
from engine.site.land import MOST_TURBINES
from engine.study.layout import CriterionSettings, LayoutSettings, TypeCount
from engine.study.layout_result import PlacedTurbine, Turbines
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.wakes.scenarios import Scenario


def build_problem(study: Study) -> Problem:
    """For a search: with the types on offer, or with the fleet that is given."""
    project = Project(study)
    settings, fleet = project.layout, given_fleet(study)
    _require_turbines(project)
    types = layout_types(study, fleet)
    if fleet and project.keeps_to_land:
        # On the towers that its question counted on.
        types = tuple(replace(kind, hub_heights_m=(kind.hub_height_m or 0,)) for kind in types)
    problem = _problem(project, types)
    count = problem.most_turbines if settings.fixed_count else 0
    if settings.turbines.fleet_from and fleet:
        count = sum(each.least for each in fleet)
    if count > problem.most_turbines:
        raise NoSolutionError(
            f"The fleet has {count} turbines, and the limit is {problem.most_turbines}. Raise it."
        )
    return replace(problem, least_turbines=count, most_turbines=count) if count else problem


def scoring_problem(study: Study, *layouts: Turbines) -> Problem:
    """For turbines that are placed already. It needs only their own types, and solves no question for a fleet."""
    project = Project(study)
    _require_turbines(project)
    names = dict.fromkeys(turbine.type for layout in layouts for turbine in layout)
    first = [layout_types(study, project.layout.turbines.fleet)[0].name] if None in names else []
    return _problem(project, named_types(study, dict.fromkeys([*first, *filter(None, names)])))


def given_fleet(study: Study) -> tuple[TypeCount, ...]:
    """Empty where the search chooses."""
    choice = Project(study).layout.turbines
    if choice.source == "own" or choice.fleet_from is None:
        return () if choice.source == "own" else choice.fleet
    if choice.fleet_from not in MIX_QUESTIONS:
        raise InputError(
            f"A layout's fleet can come from {', '.join(MIX_QUESTIONS)}, not “{choice.fleet_from}”."
        )
    return fleet_counts(fleet_of(study, choice.fleet_from).by_name)


def _require_turbines(project: Project) -> None:
    if "turbines" not in project.own_parts:
        project.require("catalogue", "curves")


def _problem(project: Project, types: tuple[Turbine, ...]) -> Problem:
    settings, limits, winds = project.layout, project.limits, project.winds
    require_between(settings.most_turbines, 1, MOST_TURBINES, "The greatest number of turbines")
    siting = project.siting(types, winds.air.density_kg_m3)
    return Problem(
        **{field.name: getattr(siting, field.name) for field in fields(Siting)},
        scenarios=winds.scenarios,
        wake=project.wake,
        economics=project.money,
        financing=project.financing,
        market=project.selling.market,
        criterion=_criterion(settings.criterion, winds.scenarios),
        most_turbines=min(limits.most_turbines or MOST_TURBINES, MOST_TURBINES),
        most_types=limits.most_types,
        investment_limit_millions=limits.budget_millions or math.inf,
        air=winds.air,
        central_speeds=winds.central_speeds,
        share_after_losses=project.share_after_losses_but_wakes,
        hours_per_year=settings.hours_per_year,
        search_step_deg=settings.search.direction_step_deg,
        receptors=project.receptors,
        wind_map=project.wind_map,
    )


def placement_of(problem: Problem, settings: LayoutSettings) -> Placement:
    """Rows are searched on places of their own. Drawn land may be patches that hold no cell's centre."""
    if problem.rows:
        return "grid"
    lacks_cells = (
        settings.site.kind == "polygons" or settings.search.placement == "refine"
    ) and not problem.cells[1].any()
    return "free" if lacks_cells else settings.search.placement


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


def to_turbines(problem: Siting, layout: Layout) -> Turbines:
    columns = (layout.x_m, layout.y_m, layout.type_index, layout.hub_height_m)
    return tuple(
        PlacedTurbine(x_m=x_m, y_m=y_m, type=problem.types[index].name, hub_height_m=hub_m)
        for x_m, y_m, index, hub_m in zip(*(column.tolist() for column in columns), strict=True)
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
