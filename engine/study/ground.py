"""The site's ground: its elevation, and how the wind relates to it."""

import base64
import binascii
import zlib
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from engine.errors import InputError, require_between
from engine.site.elevation import MOST_CELLS_A_SIDE, Elevation, Lattice
from engine.study.base import Name, Settings, Text
from engine.units import Floats

MOST_GRID_VALUES = 800_000
_MOST_BYTES = 4 * MOST_GRID_VALUES
Side = Annotated[int, Field(ge=2, le=MOST_CELLS_A_SIDE)]


class StoredGrid(Settings):
    west_m: float = Field(description="The x of the middle of the south-west cell, in metres.")
    south_m: float = Field(description="The y of the middle of the south-west cell, in metres.")
    cell_m: float = Field(description="The side of a square cell, in metres.")
    columns: Side = Field(description="The number of cells from west to east.")
    rows: Side = Field(description="The number of cells from south to north.")
    data: str = Field(
        repr=False,
        description="A whole number for each cell, less its western neighbour's: 4 bytes each, "
        "zigzag-coded, sorted into byte planes, in zlib and base64.",
    )

    @staticmethod
    def packed(values: Floats) -> str:
        steps = np.diff(np.rint(values).astype("<i4"), prepend=np.int32(0))
        # Zigzag coding leaves the upper bytes of small steps zero, whatever their sign.
        by_byte = ((steps << 1) ^ (steps >> 31)).astype("<u4").view(np.uint8).reshape(-1, 4).T
        return base64.b64encode(zlib.compress(by_byte.tobytes())).decode("ascii")

    @property
    def lattice(self) -> Lattice:
        require_between(self.cell_m, 1, 5000, "The size of a stored grid's cells in metres")
        return Lattice(self.west_m, self.south_m, self.cell_m, self.columns, self.rows)

    def unpacked(self, layers: int, what: str) -> Floats:
        """By [layer, row, column]."""
        size, inflater = 4 * layers * self.columns * self.rows, zlib.decompressobj()
        try:
            raw = inflater.decompress(base64.b64decode(self.data, validate=True), min(size, _MOST_BYTES) + 1)
        except binascii.Error, zlib.error, ValueError:
            raw = b""
        if len(raw) != size or not inflater.eof:
            raise InputError(f"The {what} stored in the study is damaged.")
        coded = np.frombuffer(raw, np.uint8).reshape(4, -1).T.copy().view("<u4").astype(np.int64)
        steps = ((coded >> 1) ^ -(coded & 1)).reshape(layers, self.rows, self.columns)
        return np.asarray(steps.cumsum(axis=2), dtype=float)


class StoredElevation(StoredGrid):
    """In decimetres, on the site's metres."""

    source: Name = Field(description="The file or service that the elevation came from.")
    credit: Text = Field(default="", description="The credit that its owner asks for.")
    is_fetched: bool = Field(default=False, description="Whether it was fetched, and not uploaded.")
    warnings: Annotated[tuple[Text, ...], Field(max_length=10)] = Field(
        default=(), description="What was doubted in reading it."
    )

    @classmethod
    def of(cls, elevation: Elevation, source: str, credit: str = "", warnings: tuple[str, ...] = ()) -> Self:
        data = cls.packed(10 * elevation.heights_m)
        return cls(source=source, credit=credit, warnings=warnings, data=data, **vars(elevation.lattice))

    def elevation(self) -> Elevation:
        return Elevation(self.lattice, self.unpacked(1, "elevation")[0] / 10)


class StoredResource(StoredGrid):
    """A resource grid in its file's coordinates: each sector's speed in thousandths of the study's wind."""

    sectors: Annotated[int, Field(ge=1, le=72)] = Field(
        description="The number of wind directions, each with a grid of its own."
    )

    @classmethod
    def of(cls, lattice: Lattice, factors: Floats) -> Self:
        return cls(sectors=len(factors), data=cls.packed(1000 * factors), **vars(lattice))

    def factors(self) -> Floats:
        return np.clip(self.unpacked(self.sectors, "resource grid") / 1000, 0.01, 3)


class Hill(Settings):
    """A bell of invented ground."""

    x_m: float = Field(description="The summit's position to the east, in the site's metres.")
    y_m: float = Field(description="The summit's position to the north, in the site's metres.")
    height_m: float = Field(description="The summit's height above the ground around it, in metres.")
    half_widths_m: tuple[float, float] = Field(
        description="How far from the summit it has half its height, to the east and to the north, in metres."
    )


class Ground(Settings):
    """Without an elevation or hills it is flat."""

    elevation: StoredElevation | None = Field(
        default=None, description="The height of the ground in decimetres, on a grid in the site's metres."
    )
    hills: Annotated[tuple[Hill, ...], Field(max_length=20)] = Field(
        default=(), description="Invented hills, for a site without an elevation."
    )
    most_slope_percent: float | None = Field(
        default=20.0,
        description="The steepest ground for a turbine, as rise over run across 100 m, in percent; empty "
        "for no limit. Cranes and roads commonly need less than 15 to 20%.",
    )
    mast_m: tuple[float, float] | None = Field(
        default=None, description="Where the study's wind was measured, as x and y in the site's metres."
    )
