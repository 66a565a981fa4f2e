"""What was fetched from OpenStreetMap, as layers and markers."""

from collections.abc import Iterator

import shapely

from ui.map.parts import Event, Layer, Marker

from engine.charts.style import GREY, ORANGE, PALETTE, RED, SKY
from engine.project.surroundings import Dismissable, dismissables, fetched, toggle_dismissed
from engine.study.layout_site import SiteSettings

_OLIVE, _PURPLE = PALETTE[6:8]
_SCENERY = (
    ("Protected land", ("reserves", "landscapes"), _OLIVE, 0.15),
    ("Water", ("water", "sea"), SKY, 0.5),
    ("Roads and railways", ("motorways", "main_roads", "minor_roads", "railways"), GREY, 0),
    ("Power lines", ("power_lines", "substations"), _PURPLE, 0.4),
    ("Barns and sheds", ("other_buildings",), GREY, 0.6),
)
_AREAS, _BUILDINGS, _TURBINES, _DISMISSED = "Residential areas", "Homes", "Mapped turbine", "Dismissed"
_KINDS = {_AREAS: "residential_areas", _BUILDINGS: "homes", _TURBINES: "turbines"}
TARGETS = (*_KINDS, _DISMISSED)


def layers(site: SiteSettings) -> Iterator[Layer]:
    """The same for as long as `site.surroundings` is, so that a dismissal does not send them again."""
    for name, kinds, colour, fill in _SCENERY:
        yield Layer(name, list(fetched(site, *kinds)), colour, fill, width=0.7)
    for name, fill, width in ((_AREAS, 0.1, 0), (_BUILDINGS, 0.8, 1.5)):
        tips = [f"{each.name}, taken to be lived in." for each in _members(site, name)]
        shapes = list(fetched(site, _KINDS[name]))
        yield Layer(name, shapes, RED, fill, width, tips=tips, actions=("Nobody lives here",))


def dismissed_layer(site: SiteSettings) -> Layer:
    gone = _members(site, _DISMISSED)
    rings = [shapely.Point(each.point_m).buffer(20, quad_segs=4) for each in gone]
    tips = [f"{each.name}, dismissed." for each in gone]
    return Layer(_DISMISSED, rings, ORANGE, fill=0.5, width=3, tips=tips, actions=("Count it again",))


def markers(site: SiteSettings) -> Iterator[Marker]:
    for index, each in enumerate(_members(site, _TURBINES)):
        if not each.is_dismissed:
            tip, legend = f"{each.name}.", "Standing turbine"
            yield Marker(
                _TURBINES,
                index,
                each.point_m,
                "turbine",
                GREY,
                tip=tip,
                legend=legend,
                actions=("It will go",),
            )


def dismissed(site: SiteSettings, event: Event) -> SiteSettings:
    members = _members(site, event.target)
    if 0 <= event.index < len(members) and members[event.index].is_dismissed == (event.target == _DISMISSED):
        return toggle_dismissed(site, members[event.index].point_m)
    return site


def _members(site: SiteSettings, target: str) -> list[Dismissable]:
    if target == _DISMISSED:
        return [each for each in dismissables(site) if each.is_dismissed]
    return [each for each in dismissables(site) if each.kind == _KINDS[target]]
