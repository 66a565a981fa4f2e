"""From a fleet that a mix method chose to the layout question."""

import math
from collections.abc import Mapping

from engine.answers.layout.building import build_types
from engine.errors import require_between
from engine.layout.problem import MOST_TURBINES
from engine.study.examples import example, example_names
from engine.study.layout import LayoutSettings, TypeCount
from engine.study.layout_site import SiteSettings
from engine.study.model import Study

# A new site gives each turbine a square of this many rotor diameters, and about this many cells.
ROOM_DIAMETERS = 6
CELLS_PER_TURBINE = 16


def with_fleet(study: Study, fleet: Mapping[str, int]) -> Study:
    """Sets the layout up to place exactly this fleet of catalogue types, in the study's wind and losses.

    Whatever is still as in an example gives way to the defaults, and an example's site to one that is large
    enough. What the user has changed stays.
    """
    counts = tuple(TypeCount(name=name, least=count, most=count) for name, count in fleet.items() if count)
    total = sum(fleet.values())
    require_between(total, 1, MOST_TURBINES, "The number of turbines to place")
    now, defaults = study.layout or LayoutSettings(), LayoutSettings()
    examples = [defaults, *filter(None, (example(name).layout for name in example_names()))]

    def is_from_an_example(part: str) -> bool:
        return any(getattr(now, part) == getattr(other, part) for other in examples)

    parts = ("wake", "economics", "criterion", "spacing_diameters", "search")
    settings = now.changed(**{part: getattr(defaults, part) for part in parts if is_from_an_example(part)})
    if now.scenarios.source == "entered":
        settings = settings.changed_at("scenarios.source", "offsets").changed_at("criterion.scenario", None)
    settings = settings.changed(
        turbines=now.turbines.changed(source="catalogue", fleet=counts, other_towers=False),
        most_turbines=total,
        fixed_count=True,
        investment_limit_millions=None,
        losses_percent=None,
        hours_per_year=defaults.hours_per_year,
        start=(),
        result=None,
    )
    rotor_m = max(kind.rotor.diameter_m for kind in build_types(study.changed(layout=settings)))
    if is_from_an_example("site") or _is_made_for_a_fleet(now):
        room_m = rotor_m * max(ROOM_DIAMETERS, 1.5 * settings.spacing_diameters)
        settings = settings.changed(
            site=_square_site(500 * math.ceil(room_m * math.sqrt(total) / 500), total)
        )
    return study.changed(layout=settings)


def _square_site(side_m: float, turbines: int) -> SiteSettings:
    cells = max(10, math.ceil(math.sqrt(CELLS_PER_TURBINE * turbines)))
    return SiteSettings(
        name="Example site, sized for the fleet",
        width_m=side_m,
        height_m=side_m,
        columns=cells,
        rows=cells,
        road_cells=tuple((column, cells - 1) for column in range(cells)),
    )


def _is_made_for_a_fleet(settings: LayoutSettings) -> bool:
    placed = sum(count.least for count in settings.turbines.fleet)
    return 0 < placed <= MOST_TURBINES and settings.site == _square_site(settings.site.width_m, placed)
