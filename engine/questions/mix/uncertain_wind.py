"""Budget and target when the wind is only known as ranges."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.charts import mix as charts
from engine.errors import NoSolutionError
from engine.mix import interval
from engine.mix.budget import most_energy
from engine.mix.interval import IntervalResult, SweepPoint, Watcher, WindGrid
from engine.mix.problem import Fleet, Solution, Window
from engine.mix.target import cheapest_in_all_winds
from engine.project.model import Project
from engine.project.turbine_notes import named, turbine_warnings
from engine.questions.mix import fleet_text as text
from engine.questions.mix.problem import in_uncertain_wind
from engine.questions.mix.solutions import AT_LEAST, window_of
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.mix import BudgetSettings, TargetSettings
from engine.study.model import Study
from engine.wording import energy, in_millions, listed, money

Question = Literal["budget", "target"]
ONE_FLEET = "One fleet for all winds"
SWEEP_FACTORS = np.linspace(0.7, 1.3, 13)


@dataclass(frozen=True, eq=False)
class UncertainAnswer:
    """`one_fleet` is None where the limits rule it out, and `obstacle` says why."""

    question: Question
    grid: WindGrid
    published: IntervalResult
    one_fleet: Solution | None
    obstacle: str = ""

    @property
    def fleets(self) -> dict[str, Fleet]:
        first = {ONE_FLEET: self.one_fleet.fleet} if self.one_fleet else {}
        return {
            **first,
            "Guaranteed": self.published.guaranteed.fleet,
            "Expected": self.published.expected.fleet,
        }


def _budget(study: Study) -> float:
    return (study.budget or BudgetSettings()).budget_millions


def _window(study: Study) -> Window:
    settings = study.target or TargetSettings()
    return window_of(settings.changed(minimum_mwh=None) if settings.pick == AT_LEAST else settings)


def is_quick(study: Study, question: Question) -> bool:
    """Whether the fleets are few enough to list, which solves every wind at once."""
    problem, grid = in_uncertain_wind(Project(study))
    if question == "budget":
        region = interval.budget_region(problem, max(_budget(study), 0), grid)
    else:
        region = interval.target_region(problem, _window(study), grid)
    return (
        region.log10_size + np.log10(len(grid.powers_mw)) < 7.5
        and interval.listed_for_all_winds(region) is not None
    )


def solve(study: Study, question: Question, watcher: Watcher | None = None) -> UncertainAnswer:
    problem, grid = in_uncertain_wind(Project(study))
    if question == "budget":
        published = interval.budget_over_winds(problem, _budget(study), grid, watcher)
        return UncertainAnswer(
            question, grid, published, most_energy(problem, _budget(study), grid.weakest_mw)
        )
    published = interval.target_over_winds(problem, _window(study), grid, watcher)
    try:
        whole = study.target is not None and study.target.pick == AT_LEAST
        needed_mwh = _window(study).target_mwh if whole else _window(study).least_mwh
        one_fleet = cheapest_in_all_winds(problem, needed_mwh, grid.weakest_mw)
    except NoSolutionError as obstacle:
        return UncertainAnswer(question, grid, published, None, str(obstacle))
    return UncertainAnswer(question, grid, published, one_fleet)


def sweep(study: Study, question: Question, watcher: Watcher | None = None) -> tuple[SweepPoint, ...]:
    """Efficiencies from 30% below to 30% above the study's budget or target."""
    problem, grid = in_uncertain_wind(Project(study))

    def at(value: float, watch: Watcher) -> IntervalResult:
        if question == "budget":
            return interval.budget_over_winds(problem, value, grid, watch)
        least_share = _window(study).least_mwh / _window(study).target_mwh
        return interval.target_over_winds(problem, Window(value * least_share, value), grid, watch)

    centre = _budget(study) if question == "budget" else _window(study).target_mwh
    return interval.efficiency_sweep(centre * SWEEP_FACTORS, at, watcher)


def sweep_chart(study: Study, question: Question, points: tuple[SweepPoint, ...]) -> Chart:
    if question == "budget":
        titles, per_unit = (in_millions(study, "Budget"), "Share of the budget spent, %"), 1
    else:
        titles, per_unit = ("Energy target, GWh", "Share of the target reached, %"), 1000
    return Chart(
        f"Efficiency against the {question}",
        lambda: charts.efficiency_sweep(points, *titles, per_unit),
        f"Peaks mark the {question}s that whole turbines fit well.",
    )


def as_json(answer: UncertainAnswer) -> dict[str, Any]:
    def own(fleet: Fleet) -> dict[str, Any]:
        energies = answer.grid.energies_mwh(fleet)
        return {
            "fleet": fleet.by_name,
            "fleet_cost_millions": fleet.cost_millions,
            "worst_energy_mwh": float(energies.min()),
            "mean_energy_mwh": float(answer.grid.weights @ energies),
            "best_energy_mwh": float(energies.max()),
        }

    published, one = answer.published, answer.one_fleet
    return {
        **{
            name: {"energy_mwh": e.energy_mwh, "cost_millions": e.cost_millions, "efficiency": e.efficiency}
            | own(e.fleet)
            for name, e in (("guaranteed", published.guaranteed), ("expected", published.expected))
        },
        "one_fleet": one and own(one.fleet) | {"proven_optimal": one.proven_optimal, "gap": one.gap},
        "winds": len(published.counts),
        "empty_winds": int(published.empty.sum()),
        "gap": published.gap,
    }


def summary(study: Study, answer: UncertainAnswer) -> Summary:
    project, grid, published = Project(study), answer.grid, answer.published
    name, lead = next(iter(answer.fleets.items()))
    energies = grid.energies_mwh(lead)
    sentence = answer.obstacle
    if answer.one_fleet:
        sentence = (
            f"In any wind within your ranges, {text.describe(lead)} give at least {energy(energies.min())} "
            f"a year for {money(study, lead.cost_millions)}. "
            + text.verdict(study, lead, text.proof(answer.one_fleet.gap))
        )
    figures = (
        Figure.rounded(
            "Worst wind, GWh", energies.min() / 1000, "This fleet's annual energy in its worst wind."
        ),
        Figure.rounded(
            "Average wind, GWh", float(grid.weights @ energies) / 1000, "Its mean over all the winds."
        ),
        Figure.rounded("Best wind, GWh", energies.max() / 1000, "Its annual energy in its best wind."),
        Figure.rounded(in_millions(study, "Fleet cost"), lead.cost_millions, text.ALL_INVESTED),
    )
    return Summary(
        title=f"{answer.question.capitalize()} under uncertain wind",
        sentence=sentence,
        figures=figures if answer.one_fleet else (),
        charts=(
            Chart(f"{name}: annual energy in each wind", lambda: charts.grid_heatmap(grid, lead)),
            Chart(
                "Each proposed fleet over all the winds",
                lambda: charts.grid_bands(grid, answer.fleets),
                "A band spans the shapes at each scale. Fleets that are the same share one band.",
            ),
        ),
        tables=(_own_energy_table(study, answer), _published_table(study, answer)),
        warnings=(
            *_outside_the_ranges(study),
            *turbine_warnings(project, named(project, lead.by_name)),
            *_empty_winds(answer),
        ),
        assumptions=(
            f"{len(published.counts):,} winds, all taken as equally likely: Weibull scale {grid.scales_ms[0]:.3g} "
            f"to {grid.scales_ms[-1]:.3g} m/s, shape {grid.shapes[0]:.3g} to {grid.shapes[-1]:.3g}.",
            f"Each wind's own fleet: {text.proof(published.gap).lower()}",
        ),
    )


def _outside_the_ranges(study: Study) -> tuple[str, ...]:
    if study.wind.lies_in_interval:
        return ()
    return (
        f"The study's own wind (scale {study.wind.scale_ms:.3g} m/s, shape {study.wind.shape:.3g}) lies outside "
        "the ranges tried here. Check them on the Wind page.",
    )


def _empty_winds(answer: UncertainAnswer) -> tuple[str, ...]:
    empty, grid = np.flatnonzero(answer.published.empty), answer.grid
    if not len(empty):
        return ()
    winds = [divmod(int(point), len(grid.shapes)) for point in empty]
    named = listed([f"{grid.scales_ms[a]:.3g} m/s with {grid.shapes[b]:.3g}" for a, b in winds])
    return (
        f"In {len(empty)} of {len(grid.powers_mw)} winds no fleet lies between the minimum and the target (scale "
        f"with shape: {named}). The guaranteed and expected figures leave those winds out.",
    )


def _own_energy_table(study: Study, answer: UncertainAnswer) -> Table:
    rows = []
    for name, fleet in answer.fleets.items():
        energies = answer.grid.energies_mwh(fleet) / 1000
        rows.append(
            {
                "Choice": name,
                "Fleet": text.spelled_out(fleet),
                in_millions(study, "Cost"): fleet.cost_millions,
                "Worst wind, GWh": energies.min(),
                "Average wind, GWh": answer.grid.weights @ energies,
                "Best wind, GWh": energies.max(),
            }
        )
    return Table("What each fleet gives once it is bought", pd.DataFrame(rows))


def _published_table(study: Study, answer: UncertainAnswer) -> Table:
    rows = [
        {
            "Estimate": name,
            "Annual energy, GWh": estimate.energy_mwh / 1000,
            in_millions(study, "Cost"): estimate.cost_millions,
            "Nearest fleet": text.spelled_out(estimate.fleet),
            "Efficiency, %": 100 * estimate.efficiency,
        }
        for name, estimate in (
            ("Guaranteed", answer.published.guaranteed),
            ("Expected", answer.published.expected),
        )
    ]
    efficiency = (
        "budget that the fleet spends" if answer.question == "budget" else "target that the fleet gives"
    )
    return Table(
        "If the fleet could be picked after the wind is known",
        pd.DataFrame(rows),
        "The published method gives each wind its own fleet: guaranteed is the worst outcome, expected the "
        f"average. An investor picks first, so plan on the table above. Efficiency is the share of the {efficiency}.",
    )
