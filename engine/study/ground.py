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
    """`data` holds whole numbers, each less its western neighbour: 4-byte values by byte, zlib and base64."""

    west_m: float
    south_m: float
    cell_m: float
    columns: Side
    rows: Side
    data: str = Field(repr=False)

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
        except (binascii.Error, zlib.error, ValueError):
            raw = b""
        if len(raw) != size or not inflater.eof:
            raise InputError(f"The {what} stored in the study is damaged.")
        coded = np.frombuffer(raw, np.uint8).reshape(4, -1).T.copy().view("<u4").astype(np.int64)
        steps = ((coded >> 1) ^ -(coded & 1)).reshape(layers, self.rows, self.columns)
        return np.asarray(steps.cumsum(axis=2), dtype=float)


class StoredElevation(StoredGrid):
    """In decimetres, on the site's metres."""

    source: Name
    credit: Text = ""
    is_fetched: bool = False
    warnings: Annotated[tuple[Text, ...], Field(max_length=10)] = ()

    @classmethod
    def of(cls, elevation: Elevation, source: str, credit: str = "", warnings: tuple[str, ...] = ()) -> Self:
        data = cls.packed(10 * elevation.heights_m)
        return cls(source=source, credit=credit, warnings=warnings, data=data, **vars(elevation.lattice))

    def elevation(self) -> Elevation:
        return Elevation(self.lattice, self.unpacked(1, "elevation")[0] / 10)


class StoredResource(StoredGrid):
    """A resource grid in its file's coordinates: each sector's speed in thousandths of the study's wind."""

    sectors: Annotated[int, Field(ge=1, le=72)]

    @classmethod
    def of(cls, lattice: Lattice, factors: Floats) -> Self:
        return cls(sectors=len(factors), data=cls.packed(1000 * factors), **vars(lattice))

    def factors(self) -> Floats:
        return np.clip(self.unpacked(self.sectors, "resource grid") / 1000, 0.01, 3)


class Hill(Settings):
    """A bell of invented ground. It has half its height at the half widths, to the east and to the north."""

    x_m: float
    y_m: float
    height_m: float
    half_widths_m: tuple[float, float]


class Ground(Settings):
    """Without an elevation or hills it is flat. `mast_m` is where the study's wind was measured."""

    elevation: StoredElevation | None = None
    hills: Annotated[tuple[Hill, ...], Field(max_length=20)] = ()
    most_slope_percent: float | None = 20.0
    mast_m: tuple[float, float] | None = None
