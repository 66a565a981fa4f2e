"""What the search aims for."""

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from ui import inputs, planner, show, state

from engine.questions.layout.wording import describe_criterion
from engine.questions.plan_choice import placing
from engine.study.layout import CriterionSettings
from engine.wording import listed

if TYPE_CHECKING:
    from engine.layout.problem import Problem

_AIMS = {
    "expected": "Neutral: best on average",
    "averse": "Cautious: bad outcomes weigh more",
    "cvar": "Very cautious: only bad outcomes count",
    "worst": "Safest: plan for the worst wind",
    "seeking": "Bold: good outcomes weigh more",
    "scenario": "Certain: plan for one wind",
    "energy": "Most energy, whatever it costs",
}


def controls(problem: Problem | None) -> None:
    settings = planner.settings()
    _attitude(settings.criterion, problem, show.text(state.study().currency))
    choice = settings.turbines
    if choice.source != "own" and (choice.fleet or choice.fleet_from):
        given = listed(f"{count.least} × {count.name}" for count in choice.fleet)
        words = f"the fleet from {choice.fleet_from.capitalize()}" if choice.fleet_from else given
        if not (settings.result and settings.result.is_the_visitors):
            st.markdown(show.text(f"It places {words}."))
            st.button(
                "Let the search choose the fleet",
                on_click=state.edit,
                args=(partial(placing, question=None),),
            )


def aim_of(criterion: CriterionSettings) -> str:
    if criterion.kind != "utility":
        return criterion.kind
    tolerance = criterion.risk_tolerance_millions
    return "expected" if tolerance is None else "seeking" if tolerance < 0 else "averse"


def with_aim(criterion: CriterionSettings, aim: str) -> CriterionSettings:
    if aim not in ("averse", "seeking"):
        return criterion.changed(kind=aim)
    size = abs(criterion.risk_tolerance_millions or 10.0)
    return criterion.changed(kind="utility", risk_tolerance_millions=size if aim == "averse" else -size)


def _attitude(criterion: CriterionSettings, problem: Problem | None, money: str) -> None:
    aim = aim_of(criterion)
    st.selectbox(
        "Your attitude to risk",
        list(_AIMS),
        format_func=_AIMS.__getitem__,
        help=show.text(f"This decides which layout counts as the best. {describe_criterion(state.study())}"),
        **inputs.bound(
            "layout-aim", aim, lambda new: state.update("layout.criterion", with_aim(criterion, new))
        ),
    )
    if aim in ("averse", "seeking"):
        inputs.number(f"Risk tolerance, {money} million", "layout.criterion.risk_tolerance_millions", step=1)
    elif aim == "cvar":
        inputs.number("Share of worst outcomes, %", "layout.criterion.tail_percent", step=5)
    elif aim == "scenario":
        names = [*(each.name for each in problem.scenarios)] if problem else []
        options = {name: name for name in (*names, criterion.scenario) if name is not None}
        st.selectbox(
            "Scenario to plan for",
            ["", *options],
            format_func=lambda name: name or "The likeliest",
            help="The other scenarios are scored, but do not steer the search.",
            **inputs.bound(
                "layout-scenario",
                criterion.scenario or "",
                lambda name: state.update("layout.criterion.scenario", name or None),
            ),
        )
