"""The three mix questions solved, before any words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.errors import InputError, NoSolutionError, WindplanError
from engine.layout.investment import investment_at
from engine.mix.budget import best_single_type, least_budget_millions, most_energy, most_energy_on_land
from engine.mix.dichotomy import Dichotomy, squeeze_cost
from engine.mix.problem import Fleet, FleetProblem, Solution, Window
from engine.mix.target import EmptyWindowError, cheapest_at_least, target_fleets
from engine.project.model import Project
from engine.questions.mix.problem import fleet_problem
from engine.rounding import rounded_up
from engine.study.mix import BudgetSettings, DichotomySettings, EnergyWindow, TargetSettings
from engine.study.model import Study

AT_LEAST = "at-least"
_TRIES_AT_THE_BUDGET = 4


@dataclass(frozen=True)
class BudgetAnswer:
    """`kept_back_millions` is for roads and cables beyond the allowance. With `land_binds`, room ran out first."""

    problem: FleetProblem
    budget_millions: float
    solution: Solution
    single_type: Solution | None
    land_binds: bool
    kept_back_millions: float = 0.0

    @property
    def money_left_millions(self) -> float:
        return max(self.budget_millions - self.solution.fleet.cost_millions, 0.0)

    @property
    def gain_over_single_type(self) -> float | None:
        if self.single_type is None:
            return None
        return max(self.solution.fleet.power_mw / self.single_type.fleet.power_mw - 1, 0.0)

    @property
    def gain_per_unit_spent(self) -> float | None:
        """Part of a mix's gain comes only from spending more of the budget."""
        if self.single_type is None:
            return None
        mix, single = self.solution.fleet, self.single_type.fleet
        return (mix.power_mw / mix.cost_millions) / (single.power_mw / single.cost_millions) - 1


def solve_budget(study: Study) -> BudgetAnswer:
    """On land, the fleet can also be placed within the budget, with the roads and cables that it then needs."""
    project = Project(study)
    problem, budget = fleet_problem(project), (study.budget or BudgetSettings()).budget_millions
    found, tries = _bought(problem, budget), 0
    while (placed := _placed_millions(project, found.solution.fleet)) > budget:
        cost, tries = found.solution.fleet.cost_millions, tries + 1
        # At first only just below the last fleet, since the next may need fewer roads.
        spendable = cost - (1e-6 * cost if tries < _TRIES_AT_THE_BUDGET else placed - budget + 1e-6 * cost)
        least = least_budget_millions(problem)
        if cost <= least * (1 + 1e-9):
            raise NoSolutionError(
                f"A budget of {budget:,.10g} million does not pay for the cheapest fleet with its roads and cables. "
                f"Raise it to {rounded_up(placed)} million."
            )
        found = _bought(problem, max(spendable, least))
        found = replace(found, budget_millions=budget, kept_back_millions=placed - cost)
    return found


# A layout that places this fleet asks for it again and again.
@lru_cache(maxsize=32)
def _bought(problem: FleetProblem, budget: float) -> BudgetAnswer:
    solution = most_energy_on_land(problem, budget)
    land_binds = problem.room is not None
    if land_binds and not _could_add_one(problem, solution.fleet, budget):
        # A budget for more turbines than can be counted is bound by the land all the more.
        with suppress(InputError):
            anywhere = most_energy(replace(problem, room=None), budget)
            land_binds = anywhere.fleet.power_mw > solution.fleet.power_mw * (1 + 1e-9)
    return BudgetAnswer(problem, budget, solution, best_single_type(problem, budget), land_binds)


def _could_add_one(problem: FleetProblem, fleet: Fleet, budget: float) -> bool:
    """Were it not for the land. It spares a search among the many fleets of a large budget."""
    if problem.connection or fleet.turbines == problem.most_turbines:
        return False
    return any(
        count != option.most and option.power_mw > 0 and fleet.cost_millions + option.cost_millions <= budget
        for option, count in fleet.bought
    )


def _placed_millions(project: Project, fleet: Fleet) -> float:
    """Zero without land, or where a fault in the money leaves it unknown."""
    room = project.room if project.keeps_to_land else None
    with suppress(InputError):
        if room and (layout := room.layout_of(fleet.by_name)):
            return investment_at(project.money, room.siting, layout).total_millions
    return 0.0


@dataclass(frozen=True)
class TargetAnswer:
    """`solutions` is by pick. Any but the chosen one may be absent, and `obstacle` then says why."""

    problem: FleetProblem
    window: Window
    solutions: dict[str, Solution]
    pick: str
    obstacle: str = ""

    @property
    def solution(self) -> Solution:
        return self.solutions[self.pick]


def window_of(settings: EnergyWindow) -> Window:
    return Window(settings.least_mwh, settings.energy_mwh)


def solve_target(study: Study) -> TargetAnswer:
    return _reached(fleet_problem(Project(study)), study.target or TargetSettings())


@lru_cache(maxsize=32)
def _reached(problem: FleetProblem, settings: TargetSettings) -> TargetAnswer:
    """Only the chosen pick's failure is an error."""
    solutions, obstacle = {}, ""
    window = window_of(settings.changed(minimum_mwh=None))
    try:
        solutions[AT_LEAST] = cheapest_at_least(problem, settings.energy_mwh)
    except NoSolutionError as error:
        if settings.pick == AT_LEAST:
            raise
        obstacle = str(error)
    try:
        window = window_of(settings)
        solutions = vars(target_fleets(problem, window)) | solutions
    except WindplanError as error:
        if settings.pick != AT_LEAST:
            hint = " Or pick the cheapest fleet that gives at least the target."
            error.args = (f"{error}{hint if isinstance(error, EmptyWindowError) and solutions else ''}",)
            raise
        obstacle = f"The three fleets below the target are not shown. {error}"
    return TargetAnswer(problem, window, solutions, settings.pick, obstacle)


def solve_dichotomy(study: Study) -> Dichotomy:
    return _squeezed(fleet_problem(Project(study)), study.dichotomy or DichotomySettings())


@lru_cache(maxsize=32)
def _squeezed(problem: FleetProblem, settings: DichotomySettings) -> Dichotomy:
    return squeeze_cost(problem, window_of(settings), settings.steps, settings.split_ratio)


def fleet_of(study: Study, question: str) -> Fleet:
    if question == "budget":
        return solve_budget(study).solution.fleet
    return (solve_target(study) if question == "target" else solve_dichotomy(study)).solution.fleet
