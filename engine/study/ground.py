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

Side = Annotated[int, Field(ge=2, le=MOST_CELLS_A_SIDE)]


class StoredElevation(Settings):
    """`data` holds whole decimetres, each less its western neighbour: 4-byte values by byte, zlib and base64."""

    source: Name
    credit: Text = ""
    warnings: Annotated[tuple[Text, ...], Field(max_length=10)] = ()
    west_m: float
    south_m: float
    cell_m: float
    columns: Side
    rows: Side
    data: str = Field(repr=False)

    @classmethod
    def of(cls, elevation: Elevation, source: str, credit: str = "", warnings: tuple[str, ...] = ()) -> Self:
        steps = np.diff(np.rint(10 * elevation.heights_m).astype("<i4"), axis=1, prepend=np.int32(0))
        # Zigzag coding leaves the upper bytes of small steps zero, whatever their sign.
        by_byte = ((steps << 1) ^ (steps >> 31)).astype("<u4").view(np.uint8).reshape(-1, 4).T
        data = base64.b64encode(zlib.compress(by_byte.tobytes())).decode("ascii")
        return cls(source=source, credit=credit, warnings=warnings, data=data, **vars(elevation.lattice))

    def elevation(self) -> Elevation:
        require_between(self.cell_m, 1, 5000, "The elevation's cell size in metres")
        size, inflater = 4 * self.columns * self.rows, zlib.decompressobj()
        try:
            raw = inflater.decompress(base64.b64decode(self.data, validate=True), size + 1)
        except (binascii.Error, zlib.error, ValueError):
            raw = b""
        if len(raw) != size or not inflater.eof:
            raise InputError("The elevation stored in the study is damaged.")
        coded = np.frombuffer(raw, np.uint8).reshape(4, -1).T.copy().view("<u4").astype(np.int64)
        steps = ((coded >> 1) ^ -(coded & 1)).reshape(self.rows, self.columns)
        lattice = Lattice(self.west_m, self.south_m, self.cell_m, self.columns, self.rows)
        return Elevation(lattice, steps.cumsum(axis=1) / 10)


class Ground(Settings):
    """Without an elevation it is flat."""

    elevation: StoredElevation | None = None
