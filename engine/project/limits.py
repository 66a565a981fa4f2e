"""The project's limits: the one figure that binds for each, and the one way of changing it.

A study may hold a layout's own count and investment limit beside the project's. The lower one binds, and a change
here sets both.
"""

import math
from dataclasses import dataclass

from engine.errors import require_between, require_positive
from engine.site.land import MOST_TURBINES
from engine.study.model import Study


@dataclass(frozen=True)
class ProjectLimits:
    """None is no limit."""

    budget_millions: float | None
    most_turbines: int | None
    most_types: int | None
    tip_height_m: float | None

    def checked(self) -> ProjectLimits:
        if self.budget_millions is not None:
            require_positive(self.budget_millions, "The budget in millions")
        if self.most_turbines is not None:
            require_between(self.most_turbines, 1, 100_000, "The most turbines in total")
        if self.most_types is not None:
            require_between(self.most_types, 1, 100_000, "The most different types")
        return self


def limits_of(study: Study) -> ProjectLimits:
    """As entered. A paper's own turbines are not counted against the limits on the study's fleet."""
    layout, entered = study.layout, study.limits
    if layout is None:
        return ProjectLimits(None, entered.most_turbines, entered.most_types, entered.tip_height_m)
    is_own, is_placed = layout.turbines.source == "own", entered.land != "none"
    has_count = (
        is_placed and layout.most_turbines != MOST_TURBINES and (is_own or not layout.turbines.fleet_from)
    )
    budgets = (stated_budget_millions(study), layout.investment_limit_millions if is_placed else None)
    counts = (None if is_own else entered.most_turbines, layout.most_turbines if has_count else None)
    return ProjectLimits(
        min((each for each in budgets if each is not None), default=None),
        min((each for each in counts if each is not None), default=None),
        None if is_own else entered.most_types,
        entered.tip_height_m,
    )


def export_limit_mw(study: Study) -> float:
    """Infinite without a limit."""
    if study.limits.export_mw is None:
        return math.inf
    require_between(study.limits.export_mw, 0.001, 100_000, "The export limit in MW")
    return study.limits.export_mw


def stated_budget_millions(study: Study) -> float | None:
    """The Budget question's sum, where it binds the layout too."""
    binds = study.layout and study.layout.keep_to_budget
    return study.budget.budget_millions if binds and study.budget else None


def with_budget(study: Study, millions: float | None) -> Study:
    """Without a budget, the Budget question keeps its last sum."""
    layout = study.layout
    if layout and layout.turbines.source == "own":
        return study.changed(layout=layout.changed(keep_to_budget=False, investment_limit_millions=millions))
    if millions is not None:
        study = study.changed(budget={"budget_millions": millions})
    binding = layout and layout.changed(keep_to_budget=millions is not None, investment_limit_millions=None)
    return study.changed(layout=binding)


def with_most_turbines(study: Study, most: int | None) -> Study:
    layout = study.layout
    if layout:
        count = MOST_TURBINES if most is None else min(most, MOST_TURBINES)
        is_fixed = layout.fixed_count and most is not None
        study = study.changed(layout=layout.changed(most_turbines=count, fixed_count=is_fixed))
    return (
        study
        if layout and layout.turbines.source == "own"
        else study.changed_at("limits.most_turbines", most)
    )
