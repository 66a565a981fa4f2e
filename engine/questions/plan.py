"""The project's one plan: the fleet or layout that the visitor last chose."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.errors import InputError
from engine.finance.economics import Economics
from engine.layout.feasibility import budget_faults
from engine.mix.problem import Fleet
from engine.project.costs import fleet_costs, installation_millions
from engine.project.model import Project
from engine.questions.layout.appraisal import LayoutAnswer, answer
from engine.questions.mix.problem import exported_mw, gross_energy_mwh, turbines_in
from engine.questions.mix.site_fit import misfit
from engine.questions.mix.solutions import fleet_of
from engine.questions.registry import planned_question
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.units import HOURS_PER_YEAR
from engine.wording import Caution, listed


@dataclass(frozen=True, eq=False)
class Plan:
    """Energy is yearly and net unless named gross; `energy_in` gives it for a wind that many times as fast.

    `costs` splits the investment by the keys of `project.costs.INVESTED`. It is either a `layout`, whose figures
    are for the present inputs whenever it was found, or a fleet that was `bought` and is not placed.
    """

    question: str
    fleet: dict[str, int]
    energy_mwh: float
    gross_energy_mwh: float
    wake_loss: float
    rating_mw: float
    investment_millions: float
    costs: dict[str, float]
    hub_height_m: float | None
    follows_wind: bool
    economics: Economics
    energy_in: Callable[[float], float]
    faults: tuple[Caution, ...]
    layout: LayoutAnswer | None = None
    bought: Fleet | None = None

    @property
    def turbines(self) -> int:
        return sum(self.fleet.values())

    def types(self, project: Project) -> list[tuple[Turbine, int]]:
        """Each type at its hub height, with its count."""
        if self.layout is None:
            return turbines_in(project, self.bought) if self.bought else []
        placed, types = self.layout.evaluation.layout, self.layout.problem.types
        counts = Counter(zip(placed.type_index.tolist(), placed.hub_height_m.tolist(), strict=True))
        return [
            (replace(types[index], hub_height_m=hub_m), count) for (index, hub_m), count in counts.items()
        ]

    @property
    def curtailed_mwh(self) -> float:
        """What the export limit takes from the net energy."""
        if self.layout:
            return self.layout.evaluation.curtailed_mwh
        return HOURS_PER_YEAR * self.bought.curtailed_mw if self.bought else 0.0

    @property
    def fleet_words(self) -> str:
        return listed(f"{count:,} × {name}" for name, count in self.fleet.items())


def plan_of(study: Study, question: str | None = None) -> Plan:
    question = question or planned_question(study)
    if question is None:
        raise InputError("The study has no plan yet. Ask the Budget, Target or Layout question first.")
    return plan_of_layout(answer(study)) if question == "layout" else _of_fleet(study, question)


def _of_fleet(study: Study, question: str) -> Plan:
    project, fleet = Project(study), fleet_of(study, question)
    turbines = turbines_in(project, fleet)

    hubs = [(turbine.hub_height_m, n) for turbine, n in turbines if turbine.hub_height_m]
    faults = [Caution(words, "room", "fault")] if (words := misfit(project, fleet)) else []
    if (budget := project.limits.budget_millions) and not project.own_parts:
        faults += budget_faults(fleet.cost_millions, budget)
    return Plan(
        question,
        fleet.by_name,
        fleet.energy_mwh,
        gross_energy_mwh(project, fleet),
        study.losses.wakes_percent / 100 * project.uses_wind,
        sum(n * turbine.rated_power_mw for turbine, n in turbines),
        fleet.cost_millions,
        fleet_costs(project, turbines),
        sum(hub_m * n for hub_m, n in hubs) / sum(n for _, n in hubs) if hubs else None,
        any(turbine.curve for turbine, _ in turbines),
        project.selling.terms_for(project.money, turbines),
        lambda speed_ratio: HOURS_PER_YEAR * exported_mw(project, fleet, speed_ratio),
        tuple(faults),
        bought=fleet,
    )


def plan_of_layout(found: LayoutAnswer) -> Plan:
    scored = found.evaluation
    return Plan(
        "layout",
        found.fleet,
        scored.energy_mwh,
        scored.gross_energy_mwh,
        scored.wake_loss,
        scored.rating_mw,
        scored.investment.total_millions,
        _layout_costs(found),
        float(scored.layout.hub_height_m.mean()),
        True,
        scored.economics,
        found.energy_in,
        tuple(found.faults),
        found,
    )


def _layout_costs(found: LayoutAnswer) -> dict[str, float]:
    study, invested = found.study, found.evaluation.investment
    from_catalogue = {kind.name for kind in found.problem.types if kind.price.foundation_included}
    installed = installation_millions(
        study.catalogue, {n: c for n, c in found.fleet.items() if n in from_catalogue}
    )
    return {
        "turbines": invested.turbines_millions + invested.towers_millions - installed,
        "installation": installed + invested.foundations_millions,
        "roads_and_cables": invested.roads_millions + invested.electrical_millions,
        "grid": invested.grid_millions,
        "development": invested.development_millions,
    }
