import numpy as np
import pytest

from engine.homes.receptors import Receptors
from engine.homes.sources import Sources, spectrum_dba


@pytest.fixture
def homes():
    def at(points, noise=40, hours=30, minutes=30, **more):
        x_m, y_m = np.array(points, dtype=float).T
        limits = (np.full(len(x_m), limit, dtype=float) for limit in (noise, hours, minutes))
        return Receptors(tuple(f"H{n + 1}" for n in range(len(x_m))), x_m, y_m, *limits, **more)

    return at


@pytest.fixture
def turbines():
    def at(rows, sound=106.0):
        """Rows of x, y, hub height and rotor diameter."""
        octaves = [spectrum_dba(level, "T") for level in np.broadcast_to(sound, len(rows))]
        return Sources(*np.array(rows, dtype=float).T, np.array(octaves))

    return at
