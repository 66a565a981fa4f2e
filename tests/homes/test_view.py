"""The view from a home, against trigonometry and sight lines in space."""

import numpy as np
import pytest
from pyproj import Geod

from engine.charts.view import view_chart
from engine.homes.sources import Sources
from engine.homes.view import EARTH_RADIUS_M, EYE_HEIGHT_M, View
from engine.project.geography import to_degrees
from engine.questions.layout.at_one_home import view_from
from engine.questions.proposal import checked, with_home_files, with_turbine_files
from engine.site.elevation import Elevation, Lattice

LATTICE = Lattice.round((-100, -100, 100, 100), 6000)


def turbines(*points, hub_m=120.0, rotor_m=160.0):
    x_m, y_m = np.array(points, float).T
    return Sources(x_m, y_m, np.full(len(x_m), hub_m), np.full(len(x_m), rotor_m), np.zeros((len(x_m), 8)))


def ground(height_at):
    return Elevation(LATTICE, height_at(*np.moveaxis(LATTICE.points_m, -1, 0)))


def test_angles_on_level_ground_include_the_earths_curvature():
    view = View(0, 0, turbines((0, 500), (-1000, 0), (12_000, -16_000)))
    distances_m = np.array([500, 1000, 20_000])
    assert view.bearings_deg == pytest.approx([0, 270, 143.13], abs=0.01)
    sunk_m = distances_m**2 / (2 * EARTH_RADIUS_M)
    assert view.tips_deg == pytest.approx(np.degrees(np.arctan((198.3 - sunk_m) / distances_m)), abs=1e-3)
    # The horizon lies 4.65 km away, and hides the lowest 18.5 m of the far tower.
    dip_deg = -np.degrees(np.sqrt(2 * EYE_HEIGHT_M / EARTH_RADIUS_M))
    assert view.skylines_deg(np.array([10.0])) == pytest.approx(dip_deg, abs=1e-5)
    assert view.seen(0, 18.5)[1][2] == pytest.approx(view.hidden_below_deg[2], abs=1e-3)


def test_a_ridge_hides_what_is_behind_it_and_nothing_else():
    ridge = ground(lambda x, y: 300 + np.maximum(0, 80 - 0.2 * abs(y - 1000)))
    view = View(0, 0, turbines((0, 400), (0, 2000), (0, 3000), (0, -2000)), ridge)
    crest_deg = np.degrees(np.arctan((80 - 1.7 - 1000**2 / 2 / EARTH_RADIUS_M) / 1000))
    assert view.skylines_deg(np.array([0.0]), [400, 5000]).ravel() == pytest.approx(
        [-0.245, crest_deg], abs=2e-3
    )
    assert (view.hubs_deg > view.hidden_below_deg).tolist() == [True, False, False, True]
    assert (view.tips_deg > view.hidden_below_deg).tolist() == [True, True, False, True]
    drawn = {trace.name: trace for trace in view_chart(view, view, "ABCD").data}
    behind = abs((np.array(drawn["Turbine"].x) + 180) % 360 - 180) < 3
    assert np.nanmax(drawn["Hidden by the ground"].y) == pytest.approx(crest_deg, abs=0.06)
    assert np.nanmax(np.array(drawn["Turbine"].y)[behind]) == pytest.approx(view.tips_deg[0], abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_hub_is_hidden_where_the_straight_line_to_it_enters_the_ground(seed):
    random = np.random.default_rng(seed)
    waves = random.normal(0, 1 / 600, (5, 2))
    hills = ground(lambda x, y: 400 + sum(35 * np.sin(a * x + b * y + 1e4 * a) for a, b in waves))
    view = View(0, 0, turbines(*random.uniform(-5000, 5000, (60, 2))), hills)
    outcomes = set()
    for index, (x_m, y_m) in enumerate(zip(view.turbines.x_m, view.turbines.y_m, strict=True)):
        distance_m = np.hypot(x_m, y_m)
        eye = 1j * (EARTH_RADIUS_M + hills.at(0, 0) + EYE_HEIGHT_M)
        hub = 1j * (EARTH_RADIUS_M + hills.at(x_m, y_m) + 120) * np.exp(-1j * distance_m / EARTH_RADIUS_M)
        line = eye + (hub - eye) * np.linspace(0, 1, 3000)
        along = np.arctan2(line.real, line.imag) * EARTH_RADIUS_M / distance_m
        clearance_m = (abs(line) - EARTH_RADIUS_M - hills.at(along * x_m, along * y_m)).min()
        assert view.hubs_deg[index] == pytest.approx(np.degrees(np.angle(hub - eye)), abs=1e-6)
        if abs(clearance_m) > 0.3:
            outcomes.add(clearance_m < 0)
            assert (view.hubs_deg[index] < view.hidden_below_deg[index]) == (clearance_m < 0)
    assert outcomes == {True, False}


def test_bearings_are_true_and_a_span_may_cross_north():
    proposal = with_turbine_files(
        None, {"t.csv": b"Easting,Northing,EPSG\n699700,6601000,32633\n700200,6601200,32633"}
    )
    proposal = with_home_files(proposal, {"h.csv": b"Easting,Northing,EPSG\n700000,6600000,32633"})
    view = view_from(checked(proposal), 0)
    [(north, east)] = to_degrees(proposal.site, (view.x_m, view.y_m))
    for index, (to_north, to_east) in enumerate(
        to_degrees(proposal.site, [(t.x_m, t.y_m) for t in proposal.turbines])
    ):
        bearing_deg, _, distance_m = Geod(ellps="WGS84").inv(east, north, to_east, to_north)
        assert (view.bearings_deg[index], view.distances_m[index]) == pytest.approx(
            (bearing_deg % 360, distance_m), abs=0.02
        )
    assert view.span_deg == pytest.approx((view.bearings_deg[0], 26.16), abs=0.02)
