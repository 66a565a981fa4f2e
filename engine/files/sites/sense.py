"""Whether coordinates make sense in their system: its order of axes, its unit and its area of use."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError, require_between
from engine.files.doubts import warning
from engine.files.sites.coordinates import (
    convert,
    counts_north_first,
    crs_name,
    outside_deg,
    parse_crs,
    place_words,
    systems_at,
    unit_m,
)
from engine.files.sites.features import DEGREES, Group
from engine.units import Floats
from engine.wording import Caution

NEAR_M = 30_000.0
# Plain metres beyond this are map coordinates.
LARGEST_LOCAL_M = 100_000.0
SYSTEM_FROM_PLACE = "system from place"
_USUAL_DEG, _MOST_DEG = 4.0, 15.0
_US_FOOT_M = 1200 / 3937
Place = tuple[float, float]


def _middle(group: Group) -> Floats:
    return np.asarray(np.quantile(group.points, 0.5, axis=0, method="lower"))


def _usual_deg(crs: str) -> float:
    """Countries use one zone well past its edges, but by less than its width."""
    area = parse_crs(crs).area_of_use
    return (
        min(_USUAL_DEG, 0.7 * min(area.north - area.south, (area.east - area.west) % 360 or 360))
        if area
        else _USUAL_DEG
    )


def _swapped(group: Group) -> Group:
    return replace(group, swap_axes=not group.swap_axes)


def north_comes_first(points: Floats, crs: str) -> bool:
    """For columns named X and Y: as the system has it, or else by the sizes that northings and eastings have."""
    if crs:
        return counts_north_first(crs)
    x, y = np.median(points, axis=0)
    return bool(4e6 < x < 8e6 and 1e5 < y < 9e5)


def in_its_area(group: Group, notes: list[str]) -> Group:
    """The group, read in the first way that puts it where its system is meant for. Unchanged if there is none."""
    if not group.crs or parse_crs(group.crs).is_geographic:
        return group
    middle, unit = _middle(group), unit_m(group.crs)
    other_unit, other_m = ("feet", _US_FOOT_M) if unit == 1 else ("metres", 1.0)
    zone = int(named[0]) if (named := re.match(r"\d+", parse_crs(group.crs).utm_zone or "")) else 0
    readings: dict[str, Callable[[Floats], Floats]] = {
        "": lambda points: points,
        "the easting starts with its zone": lambda points: np.where(
            points // 1e6 == zone, points % 1e6, points
        ),
        f"the numbers are {other_unit}": lambda points: points * other_m / unit,
    }
    for words, move in readings.items():
        # Any numbers land somewhere in a UTM zone once they are scaled, so that is the last resort.
        if other_unit in words and zone and outside_deg(middle, group.crs) < _MOST_DEG:
            break
        most_deg = 0.2 if other_unit in words else _usual_deg(group.crs)
        straight, swapped = (outside_deg(move(point), group.crs) for point in (middle, middle[::-1]))
        if min(straight, swapped) > most_deg:
            continue
        is_swapped = straight > most_deg or (straight > 0.2 and not swapped)
        if not (words or is_swapped):
            return group
        found = group.moved(move) if words else group
        found = _swapped(found) if is_swapped else found
        order = "north comes first" if found.swap_axes else "east comes first"
        said = (
            f"{group.source} lies in the area of {crs_name(group.crs)} only if "
            f"{' and '.join(filter(None, (words, order if is_swapped else '')))}, so it was read that way: at "
            f"{place_words(_middle(found), group.crs)}."
        )
        notes.append(warning(said) if other_unit in words else said)
        return found
    return group


def has_two_readings(group: Group) -> bool:
    """X and Y in a system whose X is north, where programs write it either way and both ways are in its area."""
    is_open = group.has_plain_axes and bool(group.crs) and counts_north_first(group.crs)
    return is_open and outside_deg(_middle(group)[::-1], group.crs) <= 0.2


def checked_anchor(group: Group, near: Place | None, notes: list[str]) -> Group:
    """For the group that gives a new site its place, and so has nothing to be checked against but `near`."""
    if not parse_crs(group.crs).is_projected:
        return group
    middle, system = _middle(group), crs_name(group.crs)
    outside = outside_deg(middle, group.crs)
    if outside == np.inf:
        raise InputError(f"{group.title} does not lie on the earth in {system}. Check its system.")
    if outside > _usual_deg(group.crs):
        said = (
            f"{group.title} would lie at {place_words(middle, group.crs)}, some {111 * outside:,.0f} km outside the "
            f"area that {system} is meant for. Check its system, its unit and which coordinate is north."
        )
        if outside > _MOST_DEG:
            raise InputError(said)
        notes.append(warning(said))
    if has_two_readings(group):
        if near:
            [there] = convert(np.array([near[::-1]]), DEGREES, group.crs)
            notes.append(
                Caution(
                    f"Which of X and Y is north in {group.source} was judged by the place given.",
                    SYSTEM_FROM_PLACE,
                )
            )
            return min(group, _swapped(group), key=lambda each: float(np.hypot(*(_middle(each) - there))))
        notes.append(
            warning(
                f"{group.source}: X was taken as {'north' if group.swap_axes else 'east'}, which puts it at "
                f"{place_words(middle, group.crs)}. In {system} X is north, but map programs write it as east; the "
                f"other way it lies at {place_words(middle[::-1], group.crs)}. To settle it, name the columns "
                "Easting and Northing."
            )
        )
    return group


def with_system_of(place: Place, groups: Sequence[Group], notes: list[str]) -> list[Group]:
    """Gives map coordinates the system in which they lie at the place, where plain metres would be wrong for them."""
    require_between(place[0], -90, 90, "The latitude in degrees")
    require_between(place[1], -180, 360, "The longitude in degrees")
    middle = _middle(groups[0])
    if any(group.crs for group in groups) or np.abs(middle).max() < LARGEST_LOCAL_M:
        return list(groups)
    fits = [
        (crs, is_swapped)
        for crs, there in systems_at(place[1], place[0])
        for is_swapped in (False, True)
        if np.hypot(*(there - (middle[::-1] if is_swapped else middle))) < 2 * NEAR_M
    ]
    is_plain = (not swap and unit_m(crs) == 1 and "Mercator (" not in crs_name(crs) for crs, swap in fits)
    if not fits or any(is_plain):
        return list(groups)
    crs, is_swapped = min(fits, key=lambda fit: (fit[1], fit[0] != "EPSG:3857"))
    how = (", which is in feet" if unit_m(crs) < 0.5 else "") + (
        ", with its axes swapped" if is_swapped else ""
    )
    said = (
        f"{groups[0].source} names no coordinate system. {crs_name(crs)} was assumed{how}, since that puts "
        "it at the place given."
    )
    notes.append(Caution(said, SYSTEM_FROM_PLACE))
    return [replace(_swapped(group) if is_swapped else group, crs=crs) for group in groups]
