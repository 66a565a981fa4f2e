"""Fields of speeds that are simple enough to work out by hand."""

import numpy as np
import pytest

from engine.site.elevation import Lattice
from engine.terrain.wind_map import DIRECTIONS_DEG, ResourceField, WindMap

PLACES = np.column_stack([np.linspace(0.5, 999.5, 1000), np.zeros(1000)])
EVEN = np.full(len(DIRECTIONS_DEG), 1 / len(DIRECTIONS_DEG))
EAST_END = np.array([1000.0]), np.zeros(1)


class Ramp:
    """Windier to the east: at 1,000 m, by 20% at a height of 100 m and by 50% at 40 m."""

    def factors(self, x_m, y_m, height_m, directions_deg):
        return np.tile(1 + 0.02 * x_m / height_m, (len(directions_deg), 1))


def test_a_low_mast_on_a_hill_feels_more_of_it_than_a_hub_does():
    wind_map = WindMap(Ramp(), PLACES, EVEN, mast=(1000, 0, 40))
    assert wind_map.mean_factors(*EAST_END, 100) == pytest.approx(1.2 / 1.5)


def test_the_good_positions_are_the_windier_half():
    assert WindMap(Ramp(), PLACES, EVEN).typical(100) == pytest.approx(1.15)
    typed = WindMap(Ramp(), PLACES, EVEN, whole_land_m=PLACES)
    assert typed.mean_factors(*EAST_END, 100) == pytest.approx(1.2 / 1.15)


def test_a_grids_sectors_are_centred_and_land_beyond_it_has_its_weakest_wind():
    by_sector = np.array([1.0, 2, 3, 4])[:, None, None] * np.array([[1.0, 0.8], [1.1, 1.2]])
    field = ResourceField(Lattice(0, 0, 100, 2, 2), by_sector, np.eye(3)[:, :2])
    inside, beyond = field.factors(
        np.array([0, 900]), np.array([0, 900]), 100, np.array([40, 50, 310, 320])
    ).T
    assert inside == pytest.approx([1, 2, 4, 1])
    assert beyond == pytest.approx(0.8 * inside)
