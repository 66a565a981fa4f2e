"""Shapes fetched from the map, stored compactly, and the distances that turbines keep from them."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine.errors import InputError
from engine.study.arrays import PackedArray
from engine.study.base import Settings

Kind = Literal[
    "homes",
    "residential_areas",
    "other_buildings",
    "motorways",
    "main_roads",
    "minor_roads",
    "railways",
    "power_lines",
    "water",
    "reserves",
    "landscapes",
    "substations",
    "sea",
]
Geometries = NDArray[Any]
Form = Literal["point", "line", "polygon"]
_FORMS: tuple[Form, ...] = ("point", "line", "polygon")


class StoredShapes(Settings):
    """Shapes of one kind and form."""

    kind: Kind = Field(description="What the shapes are.")
    form: Form = Field(description="Whether they are points, lines or areas.")
    sizes: PackedArray = Field(
        description="The number of points in each line or ring, negative for a hole in the polygon before it."
    )
    steps_cm: PackedArray = Field(
        description="The x and y of each point less those of the one before, in centimetres."
    )
    names: Annotated[str, Field(max_length=5_000_000, repr=False)] = Field(
        default="", description="A line with each shape's name, or no text at all."
    )

    @classmethod
    def of(cls, kind: Kind, shapes: Geometries, names: Sequence[str] = ()) -> StoredShapes:
        """From single shapes of one form, in site metres."""
        import shapely

        form, signs = _FORMS[shapely.get_dimensions(shapes[0])], np.ones(len(shapes))
        if form == "polygon":
            shapes, owners = shapely.get_rings(shapes, return_index=True)
            signs = np.where(np.diff(owners, prepend=-1), 1, -1)
        steps = np.diff(np.rint(100 * shapely.get_coordinates(shapes)), axis=0, prepend=0)
        sizes = signs * shapely.get_num_coordinates(shapes)
        return cls(
            kind=kind,
            form=form,
            sizes=PackedArray.pack(sizes),
            steps_cm=PackedArray.pack(steps.ravel()),
            names="\n".join(names) if any(names) else "",
        )

    def shapes(self) -> Geometries:
        import shapely

        sizes, steps = self.sizes.unpack().astype(float), self.steps_cm.unpack().astype(float)
        least = {"point": 1, "line": 2, "polygon": 4}[self.form]
        is_sound = len(sizes) and sizes[0] > 0 and (abs(sizes) >= least).all() and not (sizes % 1).any()
        if not (is_sound and 2 * abs(sizes).sum() == len(steps) and (abs(steps) < 1e10).all()):
            raise InputError("The surroundings stored in the study are damaged. Fetch them again.")
        points = steps.reshape(-1, 2).cumsum(axis=0) / 100
        owners = np.arange(len(sizes)).repeat(abs(sizes).astype(int))
        if self.form == "point":
            return shapely.points(points)
        if self.form == "line":
            return shapely.linestrings(points, indices=owners)
        polygons = shapely.polygons(
            shapely.linearrings(points, indices=owners), indices=(sizes > 0).cumsum() - 1
        )
        # Rounding can make an outline touch itself.
        broken = ~shapely.is_valid(polygons)
        polygons[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
        return polygons


class Distance(Settings):
    value: float = Field(description="The distance from the tower to the nearest edge.")
    unit: Literal["m", "tip heights"] = Field(
        default="m", description="Whether it is in metres, or in multiples of the turbine's tip height."
    )
    used: bool = Field(default=True, description="Whether the distance is kept.")


class Distances(Settings):
    """From the tower to the nearest edge. These are assumptions for a first look, and no country's law."""

    homes: Distance = Field(
        default=Distance(value=500), description="The distance from homes and residential areas."
    )
    other_buildings: Distance = Field(
        default=Distance(value=100), description="The distance from buildings that are no homes."
    )
    main_roads: Distance = Field(
        default=Distance(value=1, unit="tip heights"),
        description="The distance from motorways and main roads.",
    )
    minor_roads: Distance = Field(default=Distance(value=20), description="The distance from minor roads.")
    railways: Distance = Field(
        default=Distance(value=1, unit="tip heights"), description="The distance from railways."
    )
    power_lines: Distance = Field(
        default=Distance(value=1, unit="tip heights"), description="The distance from power lines."
    )
    water: Distance = Field(default=Distance(value=30), description="The distance from water.")
    reserves: Distance = Field(default=Distance(value=100), description="The distance from nature reserves.")
    landscapes: Distance = Field(
        default=Distance(value=0, used=False), description="The distance from protected landscapes."
    )
    substations: Distance = Field(default=Distance(value=100), description="The distance from substations.")
    turbines: Distance = Field(
        default=Distance(value=2, unit="tip heights"), description="The distance from standing turbines."
    )
