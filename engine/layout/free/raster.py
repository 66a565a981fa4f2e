"""What depends only on where one turbine stands, read from a raster: its shares of the limits at the
watched receptors, and the part of its yield that the lie of the land and standing turbines take.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.inner_loops import inlined, summing
from engine.units import Floats


class Raster(NamedTuple):
    """Nodes run row by row from the south-west. Without rules, hills or standing turbines there are no columns.

    An excess over the room costs `fine` and `fine_per_excess`.
    """

    west_m: float
    south_m: float
    step_m: float
    columns: int
    shares: NDArray[np.float32]  # [kind, node, receptor]
    room: Floats  # [receptor]
    lost: Floats  # [kind, node]
    fine: float
    fine_per_excess: float


@summing
def read(raster: Raster, used: Floats, x: float, y: float, kind: int, sign: float) -> tuple[float, float]:
    """The excess over the room with a turbine at a point, and the share of its yield lost there.

    A sign of 0 only asks. 1 also adds its shares to `used`; −1 takes them off, and gives the excess without it.
    """
    across, up = (x - raster.west_m) / raster.step_m, (y - raster.south_m) / raster.step_m
    east, north = across - int(across), up - int(up)
    a = np.uint64(int(up) * raster.columns + int(across))
    c = a + np.uint64(raster.columns)
    b, d = a + np.uint64(1), c + np.uint64(1)
    wa, wb, wc, wd = (1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north
    table, room, lost, own = raster.shares, raster.room, raster.lost, np.uint64(kind)
    excess, toward = 0.0, -1.0 if sign < 0 else 1.0
    for r in range(len(room)):
        share = wa * table[own, a, r] + wb * table[own, b, r] + wc * table[own, c, r] + wd * table[own, d, r]
        over = used[r] + toward * share - room[r]
        excess += over if over > 1e-12 else 0.0
        used[r] += sign * share
    return excess, wa * lost[own, a] + wb * lost[own, b] + wc * lost[own, c] + wd * lost[own, d]


@inlined
def fine_for(raster: Raster, excess: float) -> float:
    return raster.fine + raster.fine_per_excess * excess if excess > 0 else 0.0
