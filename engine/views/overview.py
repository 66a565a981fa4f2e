"""The project at a glance: its map, and the next step."""

from dataclasses import dataclass

from engine.charts.layout_map import land_map, with_neighbours
from engine.project.model import Project
from engine.project.site import site_of
from engine.project.sources import sources_of
from engine.questions.layout import charts
from engine.questions.plan import Plan
from engine.report.summary import Chart
from engine.study.model import Study


@dataclass(frozen=True)
class Step:
    page: str
    words: str


def map_chart(study: Study, plan: Plan | None) -> Chart:
    if plan and plan.layout:
        return charts.map_chart(plan.layout)
    land = Project(study).land
    return Chart(
        "The site",
        lambda: with_neighbours(land_map(land), site_of(study)),
        "The turbines are not placed yet.",
    )


def next_step(study: Study, plan: Plan | None) -> Step:
    """The wind first, since it moves the answer most."""
    assumed = {
        source.part: source.todo for source in sources_of(Project(study)) if source.origin == "assumed"
    }
    if "wind" in assumed and study.layout and site_of(study).is_on_map:
        return Step("site", "Fetch the wind and surroundings of your land")
    if {"wind", "site"} <= assumed.keys():
        return Step("site", "Find your place, and fetch its wind")
    for part in ("wind", "site"):
        if part in assumed:
            return Step(part, assumed[part])
    if plan and plan.layout is None:
        return Step("layout", "Place the turbines on your land")
    for part, todo in assumed.items():
        return Step(part, todo)
    return Step("share", "Save the study, or make a report")
