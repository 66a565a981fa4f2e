"""What drawing, clicking and dragging on the maps do to the study."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Geod

from ui.layout.moves import TURBINE, moved
from ui.map.encoding import encoded_layer
from ui.map.parts import MOVE, REMOVE, RESHAPE, Event, Layer
from ui.map.projection import Projection
from ui.map.site_parts import AVOIDED, BLOCK, BLOCKING, GRID, HOME, LAND, STANDING, layers
from ui.site.edits import edited, sized

from engine.errors import InputError
from engine.files.sites.coordinates import local_crs
from engine.project.geography import middle_deg, site_around, to_degrees
from engine.project.site import build_land
from engine.questions.layout.appraisal import answer
from engine.questions.layout.inputs import is_current
from engine.questions.layout.report import headline_of
from engine.questions.layout.solution import score_start
from engine.questions.plan_choice import placing
from engine.study.examples import example
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Georeference, Shape, SiteSettings


def square(west, south, side):
    return ((west, south), (west + side, south), (west + side, south + side), (west, south + side))


def after(*events, site=None):
    study = example("risk-case-2").changed_at("layout.site", site or SiteSettings())
    for event in events:
        study = edited(study, event)
    return study.layout.site


@pytest.mark.parametrize(("longitude", "latitude"), [(11.6, 50.0), (179.999, -17.0), (-70.0, 69.0)])
def test_a_kilometre_of_the_site_is_a_kilometre_on_the_earth(longitude, latitude):
    projection = Projection.around(Georeference(metric_crs=local_crs(longitude, latitude)), np.zeros(2))
    points = np.array([[0.0, 0.0], [1000.0, 0.0]])
    degrees = projection.to_degrees(points)
    bearing, _, length_m = Geod(ellps="WGS84").inv(*degrees.ravel())
    assert (bearing, length_m) == pytest.approx((90, 1000), abs=0.01)
    assert 0 < degrees[1, 0] - degrees[0, 0] < 0.1
    assert projection.from_degrees(degrees.round(7)).tolist() == points.tolist()


def test_plain_metres_far_from_zero_are_drawn_near_the_equator():
    points = np.array([[512_345.6, 6_123_456.7]])
    projection = Projection.around(Georeference(), points[0])
    assert np.abs(projection.to_degrees(points)).max() < 0.5
    assert projection.from_degrees(projection.to_degrees(points).round(7)).tolist() == points.tolist()


def test_a_layer_keeps_its_holes_lines_and_dots_with_latitude_first():
    holed = shapely.Polygon(square(0, 0, 9), [square(3, 3, 1)])
    mixed = shapely.GeometryCollection([shapely.MultiPoint([(1, 2)]), shapely.LineString([(3, 4), (5, 6)])])
    area, rest = json.loads(encoded_layer(Layer("x", [holed, mixed]), Projection(None)).text)["shapes"]
    assert [len(ring) for ring in area["rings"]] == [4, 4]
    assert rest == {"dots": [[2, 1]], "lines": [[[4, 3], [6, 5]]]}


def test_drawn_land_replaces_the_old_and_a_field_adds_to_it():
    site = after(Event("Draw the land", square(0, 0, 1000)), Event("Add a field", square(2000, 0, 500)))
    land = build_land(site)
    assert land.boundary.area == 1000**2 + 500**2
    assert land.cell_size_m[0] == pytest.approx(land.cell_size_m[1], rel=0.05)
    assert build_land(after(Event(REMOVE, (), LAND, 0), site=site)).boundary.area == 500**2


def test_an_outline_that_crosses_itself_is_refused():
    with pytest.raises(InputError, match="crosses itself"):
        after(Event("Draw the land", ((0, 0), (900, 900), (900, 0), (0, 900))))


def test_moving_one_corner_leaves_the_others_to_the_last_digit():
    corners = ((0.123, 0.456), (1000.789, 0.012), (1000.345, 900.678))
    site = SiteSettings(kind="polygons", parcels=(Shape(points_m=corners),))
    event = Event(RESHAPE, ((0.1, 0.5), (1000.8, 0.0), (700, 700)), LAND, 0)
    assert after(event, site=site).parcels[0].points_m == (*corners[:2], (700, 700))


def test_a_click_reaches_the_area_that_the_map_showed():
    drawn = [Event("Area to avoid", square(500 * i, 0, 100)) for i in range(3)]
    site = after(*drawn, Event(BLOCK, (), AVOIDED, 1))
    tips = {layer.name: layer.tips for layer in layers(site, build_land(site))}
    assert tips[BLOCKING][0].startswith("Area 2")
    assert tips[AVOIDED][1].startswith("Area 3")
    left = after(Event(REMOVE, (), AVOIDED, 1), site=site).exclusions
    assert [(each.name, each.blocks_routes) for each in left] == [("Area 1", False), ("Area 2", True)]


def test_homes_standing_turbines_and_the_grid_connection_are_placed_moved_and_removed():
    placed = [Event(tool, ((10, 20),)) for tool in (HOME, HOME, STANDING, GRID)]
    site = after(*placed, Event(MOVE, ((30, 40),), HOME, 1), Event(REMOVE, (), HOME, 0))
    assert [(home.name, home.x_m, home.y_m) for home in site.homes] == [("Home 2", 30, 40)]
    assert (site.standing[0].x_m, site.substation_m) == (10, (10, 20))
    assert after(Event(REMOVE, (), GRID), site=site).substation_m is None


@pytest.mark.parametrize(
    "site",
    [
        SiteSettings(width_m=4000),
        SiteSettings(kind="circle"),
        SiteSettings(
            kind="polygons", parcels=(Shape(points_m=square(0, 0, 900), holes_m=(square(9, 9, 300),)),)
        ),
    ],
)
def test_a_size_in_hectares_is_met(site):
    assert build_land(sized(site, 250)).boundary.area == pytest.approx(2_500_000, rel=1e-4)


def test_cells_are_marked_by_a_click_and_by_a_box_and_stay_put_when_the_land_grows():
    click, box = Event("No turbines", ((450, 450),) * 2), Event("Weak soil", ((-90, 3500), (310, 2710)))
    site = after(click, box)
    assert (site.forbidden_cells, site.weak_soil_cells) == (((1, 1),), ((0, 9), (1, 9)))
    shifted = after(Event(RESHAPE, square(-600, 0, 3000), LAND, 0), site=site)
    assert build_land(shifted).forbidden_cells.bounds == (300, 300, 600, 600)


@pytest.fixture(scope="module")
def pair():
    study = placing(example("starter"), "target", {"V112/3300": 2}).changed_at("layout.site", SiteSettings())
    study = study.changed_at("layout.start", [PlacedTurbine(x_m=x_m, y_m=1000) for x_m in (500, 2500)])
    return study.changed_at("layout.result", score_start(study))


def test_a_drag_is_rescored_and_names_the_broken_rule_without_other_layouts(pair):
    study = moved(pair, Event(MOVE, ((600, 1000),), TURBINE, 1))
    found = answer(study)
    assert "Turbines 1 and 2 are 100.0 m apart" in headline_of(found).sentence
    assert not {"key_table", "gain_checks"} & set(vars(found))
    assert found.evaluation.energy_mwh < answer(pair).evaluation.energy_mwh
    assert is_current(study)
    assert study.layout.start == study.layout.result.turbines
    assert study.limits == pair.limits


@pytest.mark.parametrize(
    ("event", "count"), [(Event("Add a turbine", ((1500, 2500),)), 3), (Event(REMOVE, (), TURBINE, 0), 1)]
)
def test_adding_or_removing_a_turbine_breaks_no_rule_on_their_number(pair, event, count):
    found = answer(moved(pair, event))
    assert (found.fleet, found.faults) == ({"V112/3300": count}, [])


def test_the_last_turbine_stays(pair):
    remove = Event(REMOVE, (), TURBINE, 0)
    with pytest.raises(InputError, match="at least one"):
        moved(moved(pair, remove), remove)


def test_land_drawn_far_away_is_a_new_site_and_land_drawn_nearby_is_not():
    site = site_around(50, 11, 100, "Here").changed(homes=[{"x_m": 0, "y_m": 900}])
    near, far = (after(Event("Draw the land", square(x_m, 0, 1000)), site=site) for x_m in (3000, 300_000))
    assert (near.name, near.homes, near.georeference) == (site.name, site.homes, site.georeference)
    assert far.homes == ()
    assert middle_deg(far) == pytest.approx(to_degrees(site, [(300_500, 500)])[0], abs=1e-5)


def test_the_land_is_moved_by_its_middle():
    site = after(Event("Move the land", ((2000, -300),)), site=site_around(50, 11, 100))
    assert build_land(site).boundary.bounds == (1500, -800, 2500, 200)
