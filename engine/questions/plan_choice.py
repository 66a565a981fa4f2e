"""The changes to a study that choose its questions and its plan."""

from collections.abc import Mapping

from engine.errors import require_between
from engine.project.published import new_settings, with_study_inputs
from engine.questions.registry import MIX_QUESTIONS
from engine.site.land import MOST_TURBINES
from engine.study.examples import starting_study
from engine.study.layout import LayoutSettings, TypeCount
from engine.study.model import Study
from engine.study.portfolio import STUDY_TURBINE, PortfolioSettings


def with_question(study: Study, question: str) -> Study:
    """Nothing of a published example is lent. The opening project's invented sites say what they are.

    The layout's settings hold the money too, so a study gains them without gaining land.
    """
    if study.at(question) is not None:
        return study
    if question == "layout":
        return study.changed(layout=new_settings()).changed_at("limits.land", "none")
    is_lost = question == "portfolio" and question in study.missing
    start = PortfolioSettings(turbine=STUDY_TURBINE) if is_lost else starting_study().at(question)
    return study.changed(**{question: start or {}})


def with_land(study: Study, has_land: bool) -> Study:
    """The site stays in the study either way."""
    if has_land:
        return with_question(study, "layout").changed(plan="layout").changed_at("limits.land", "binds")
    asked = next(
        (name for name in (study.plan, study.part("layout.turbines.fleet_from")) if name in MIX_QUESTIONS),
        None,
    )
    return (
        with_question(study, asked or "budget")
        .changed(plan=asked or "budget")
        .changed_at("limits.land", "none")
    )


def fleet_counts(fleet: Mapping[str, int]) -> tuple[TypeCount, ...]:
    require_between(sum(fleet.values()), 1, MOST_TURBINES, "The number of turbines to place")
    return tuple(TypeCount(name=name, least=count, most=count) for name, count in fleet.items() if count)


def placing(study: Study, question: str | None, fleet: Mapping[str, int] | None = None) -> Study:
    """Makes the layout the plan, for a question's fleet as that changes, or for this one `fleet` of its.

    Without a question, the search chooses the fleet. A layout that was searched for stays until the next is
    found; one that the visitor placed is given up.
    """
    study = with_study_inputs(study)
    now = study.layout or LayoutSettings()
    choice = now.turbines.changed(
        fleet=fleet_counts(fleet) if fleet else (), fleet_from=None if fleet else question
    )
    settings = now.changed(turbines=choice)
    if now.turbines.fleet or (now.turbines.fleet_from and not question):
        # The layout's own count was that fleet's, or was not read.
        settings = settings.changed(fixed_count=False, most_turbines=MOST_TURBINES)
    if now.result and now.result.is_the_visitors:
        settings = settings.changed(result=None, start=())
    return with_land(study.changed(layout=settings), True)
