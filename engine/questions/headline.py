"""The verdict with the plan's figures and warnings: the head of every page that is about the plan."""

from collections.abc import Iterator
from dataclasses import replace

from engine.errors import NoSolutionError
from engine.project.model import Project
from engine.project.money import fraction_warnings
from engine.project.uncertainty import basis_of
from engine.questions.layout import notes
from engine.questions.mix import fleet_text
from engine.questions.outlook import Outlook
from engine.questions.returns import capture, wording
from engine.questions.verdict import Verdict
from engine.report.summary import Figure, Summary
from engine.wording import Caution, cautions, energy, gravest_first


def headline(verdict: Verdict, title: str = "Plan") -> Summary:
    outlook = verdict.outlook
    advice = " ".join(filter(None, [*_fleet(verdict), verdict.advice]))
    said = [line for line in warnings(outlook) if line != verdict.obstacle] if outlook else []
    return Summary(
        title, verdict.sentence, figures(verdict), warnings=tuple(said), verdict=verdict.kind, advice=advice
    )


def figures(verdict: Verdict) -> tuple[Figure, ...]:
    """Energy, investment, value and return. What cannot be built has no value, and a fleet that does not fit none."""
    outlook, study = verdict.outlook, verdict.study
    if outlook is None or (verdict.obstacle and not outlook.plan.layout):
        return ()
    earned = (wording.value_figure(study, outlook.appraisal), wording.return_figure(outlook.appraisal))
    return (
        Figure.rounded(
            "Annual energy (AEP), GWh",
            outlook.plan.energy_mwh / 1000,
            "In an average year, after all losses (P50).",
        ),
        wording.investment_figure(study, outlook.plan.investment_millions),
        *(replace(figure, value=None) if verdict.obstacle else figure for figure in earned),
    )


def _fleet(verdict: Verdict) -> Iterator[str]:
    outlook = verdict.outlook
    if outlook is None or verdict.obstacle:
        return
    study, plan = outlook.study, outlook.plan
    yield f"It has {plan.fleet_words}."
    if plan.layout and (quiet := plan.layout.evaluation.night_share):
        yield f"The noise limit at night costs {quiet:.1%} of the energy."
    if (share := plan.curtailed_mwh / (plan.energy_mwh + plan.curtailed_mwh or 1)) >= 0.0005:
        limit_mw = plan.economics.export_mw
        yield f"Of its {plan.rating_mw:.3g} MW the grid takes {limit_mw:g}, which costs {share:.1%} of the energy."
    asked = study.at("layout.turbines.fleet_from") if plan.layout else plan.question
    if asked in ("target", "dichotomy") and study.at(asked) and plan.energy_mwh:
        # A fleet that just reaches its target on average misses it every other year.
        wanted_mwh = study.at(f"{asked}.energy_mwh")
        short = outlook.uncertainty.chance_below(wanted_mwh / plan.energy_mwh, 1)
        yield f"The chance that a year falls short of the target of {energy(wanted_mwh)} is {wording.chance(short)}."


def warnings(outlook: Outlook) -> tuple[Caution, ...]:
    plan = outlook.plan
    of_money = [
        *fraction_warnings(outlook.study),
        *cautions(wording.warnings(outlook.study, outlook.appraisal), "money"),
        *_doubts(outlook),
    ]
    if plan.layout:
        of_plan = notes.warnings(plan.layout)
    else:
        assert plan.bought is not None
        of_plan = fleet_text.warnings(outlook.study, plan.bought)
    # The verdict and the doubts say these already.
    said = {"loss", "budget", *(["example_wind"] if any(each.code == "guess" for each in of_money) else [])}
    return gravest_first([*plan.faults, *of_money, *(each for each in of_plan if each.code not in said)])


def _doubts(outlook: Outlook) -> Iterator[Caution]:
    study, plan, accounts = outlook.study, outlook.plan, outlook.appraisal.accounts
    try:
        outlook.appraisal.checked()
    except NoSolutionError as error:
        yield Caution(str(error), "loan")
    if (
        not outlook.has_own_wind
        and basis_of(study.wind) == "guess"
        and study.uncertainty.source_percent is None
    ):
        spread = outlook.uncertainty.percent(outlook.life_years)
        yield Caution(
            f"The wind is a guess, so the energy is known only to ±{spread:.0f}%. Fetch or upload your wind, or name "
            "its source on Returns.",
            "guess",
        )
    project = Project(study)
    yield from capture.warnings(project, plan.types(project))
    lean = outlook.accounts_at(0.9, 1).min_dscr
    if lean is not None and lean < 1 <= (accounts.min_dscr or 0) + 1e-9:
        yield Caution(
            "In a poor year (P90) the earnings do not meet the loan's payment. A bank would lend less, or ask to "
            "measure.",
            "loan",
        )
    if plan.layout is None and not plan.costs["roads_and_cables"]:
        yield Caution(
            "Nothing is counted for roads and cables. Place the fleet, or enter an allowance on the Money page.",
            "costs",
        )
    if not plan.costs["grid"] and not (plan.layout and project.own_parts):
        yield Caution(
            "Nothing is counted for the grid connection. Enter it on the Money page, unless a price holds it.",
            "costs",
        )
