"""What a site file holds, whatever its format, in the file's own coordinates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.units import Floats
from engine.wording import Caution, counted

Kind = Literal["area", "line", "point"]
Role = Literal["boundary", "exclusion", "road", "weak soil", "turbine", "home", "standing turbine", "ignored"]
ROLES: tuple[Role, ...] = get_args(Role)

DEGREES = "EPSG:4326"
OF_LAND = "of land"
MOST_POINTS = 300_000
MOST_FEATURES = 20_000
# Single points, of which a national register has many.
MOST_PLACES = 100_000


@dataclass(frozen=True, eq=False, slots=True)
class Feature:
    """`parts` are (n, 2) arrays, east then north: an area's outer ring and holes, or one line or point.

    `folders` are the KML folders or the like that hold it, the innermost first.
    """

    name: str
    kind: Kind
    parts: tuple[Floats, ...]
    properties: Mapping[str, Any] = field(default_factory=dict)
    folders: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class FeatureSet:
    """The features of one file. `crs` is empty where the file does not say.

    `has_plain_axes` is for columns named X and Y, which leave open which of them is north.
    """

    source: str
    features: tuple[Feature, ...]
    crs: str = ""
    notes: tuple[str, ...] = ()
    has_plain_axes: bool = False

    @cached_property
    def kinds(self) -> set[Kind]:
        return {feature.kind for feature in self.features}


@dataclass(frozen=True, eq=False)
class Group:
    """Like features of one file, with the guesses about them that a user can override.

    An empty `crs` means metres in an unnamed system. `close_gap` joins the ends of a line that is open.
    """

    source: str
    name: str
    kind: Kind
    features: tuple[Feature, ...]
    role: Role
    crs: str = ""
    setback_m: float = 0.0
    swap_axes: bool = False
    close_gap: bool = False
    has_plain_axes: bool = False

    @property
    def points(self) -> Floats:
        return self.east_north(np.concatenate([part for each in self.features for part in each.parts]))

    @property
    def title(self) -> str:
        return f"“{self.name}” in {self.source}" if self.name else self.source

    def moved(self, move: Callable[[Floats], Floats]) -> Group:
        """With every position changed, in the file's own order of axes."""
        features = (replace(each, parts=tuple(map(move, each.parts))) for each in self.features)
        return replace(self, features=tuple(features))

    def east_north(self, points: Floats) -> Floats:
        return points[:, ::-1] if self.swap_axes else points


def of_land(note: str) -> Caution:
    """A note on the land or on what shapes are for, which has no bearing on a check at homes."""
    return Caution(note, OF_LAND, "minor")


def left_out(source: str, count: int, noun: str, why: str) -> tuple[str, ...]:
    """A warning, if there are any."""
    return (warning(f"{source}: {counted(count, noun)} {why} left out."),) if count else ()


def as_points(values: Any, where: str) -> Floats:
    """Positions as an (n, 2) array; a third value, the height, is dropped."""
    try:
        points = np.array([point[:2] for point in values if not isinstance(point, str)], dtype=float)
        complete = points.shape == (len(values), 2)
    except TypeError, ValueError, LookupError, OverflowError:
        complete = False
    if not complete or not (np.abs(points) < 1e9).all():
        raise InputError(f"{where} has a position that is not a pair of coordinates. Export the file again.")
    return points
