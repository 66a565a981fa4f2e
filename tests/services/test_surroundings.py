"""The land that the surroundings leave, checked against the replies themselves without the engine's geometry."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Geod

import engine
from engine.project.geography import frame_about, site_around, to_degrees, to_metres
from engine.project.site import Reach, build_land, homes_of, land_of, reach_of, site_of, standing_of
from engine.project.site_notes import land_left, site_warnings
from engine.project.surroundings import RULE_NAMES, dismissables, fetched, toggle_dismissed
from engine.questions.layout.report import as_json
from engine.questions.layout.solution import score_start
from engine.questions.place import start_from_place, study_of, with_rural_limit_if_needed
from engine.services.client import start_afresh
from engine.services.overpass import fetch_surroundings
from engine.site.room import freeing_distances_m, freeing_share, taken_by_rules
from engine.study.arrays import PackedArray
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Home, StandingTurbine
from engine.study.surroundings import Distances

HARSDORF = "services/overpass/derived_harsdorf_geom.json"
STANDING = (50.0212123, 11.6014528)
TURBINE = {"name": "E-82/2300", "hub_height_m": 98}
TIP_M, BLADE_M = 139, 41


def on(site):
    box_m = shapely.Polygon(site.parcels[0].points_m).buffer(2000).bounds
    study = study_of(site.changed(surroundings=fetch_surroundings(site.georeference, box_m)))
    return study.changed_at("catalogue.turbines", [TURBINE])


def distance_for(tags):
    """The docs' defaults, restated."""
    road = tags.get("highway", "").removesuffix("_link")
    rules = [
        ("building" in tags, 100 if tags.get("building") in ("garage", "garages", "roof") else 500),
        (tags.get("landuse") == "residential", 500),
        (road in ("motorway", "primary", "secondary", "tertiary"), TIP_M),
        (road in ("unclassified", "residential", "living_street", "road", "service", "track"), 20),
        ("railway" in tags or tags.get("power") in ("line", "minor_line"), TIP_M),
        ("waterway" in tags or tags.get("natural") == "water", 30),
        ("generator:source" in tags, 2 * TIP_M),
    ]
    if tags.get("power") in ("substation", "sub_station"):
        return 100
    return max([metres for applies, metres in rules if applies], default=0)


def spare_m(elements, places_deg):
    """For each place, how far it is beyond the nearest distance: on the ellipsoid, to every edge."""
    outlines = [(each.get("geometry") or [each, each], distance_for(each["tags"])) for each in elements]
    edges = np.array(
        [
            (a["lon"], a["lat"], b["lon"], b["lat"], metres)
            for points, metres in outlines
            for a, b in zip(points, points[1:], strict=False)  # noqa: RUF007
            if metres
        ]
    )
    spare = []
    for latitude, longitude in places_deg:
        here = np.full(len(edges), longitude), np.full(len(edges), latitude)
        (turn_a, _, a_m), (turn_b, _, b_m) = (
            Geod(ellps="WGS84").inv(*here, *edges.T[i : i + 2]) for i in (0, 2)
        )
        a, b = a_m * np.exp(1j * np.radians(turn_a)), b_m * np.exp(1j * np.radians(turn_b))
        along = np.clip((-a * np.conj(b - a)).real / np.maximum(abs(b - a) ** 2, 1e-12), 0, 1)
        spare.append((abs(a + along * (b - a)) - edges[:, 4]).min())
    return np.array(spare)


def test_at_harsdorf_a_plan_and_the_whole_edge_of_the_land_keep_every_distance(shared, stand_in):
    stand_in.reply("overpass", shared / HARSDORF)
    elements = json.loads((shared / HARSDORF).read_text("utf-8"))["elements"]
    study = study_of(site_around(50.015, 11.585, 600)).changed_at("catalogue.turbines", [TURBINE])
    study = with_rural_limit_if_needed(start_from_place(study)[0]).changed_at("layout.search.generations", 1)
    study = study.changed_at("layout.economics.price_per_mwh", 150)
    site, allowed = site_of(study), land_of(study).allowed
    towers = np.array([(each["x_m"], each["y_m"]) for each in engine.solve(study, "layout").data["turbines"]])
    assert len(towers) >= 3
    assert spare_m(elements, to_degrees(site, towers)).min() > -0.02
    half_side_m = 50 * 600**0.5
    assert abs(towers).max() <= half_side_m - BLADE_M

    edge = shapely.get_coordinates(allowed.segmentize(15))[::9]
    spare = np.minimum(
        spare_m(elements, to_degrees(site, edge)), half_side_m - BLADE_M - abs(edge).max(axis=1)
    )
    # Every distance is kept, and no land is given away: on the edge, one of them is only just kept.
    assert spare.min() > -0.02
    assert spare.max() < 4


def test_harsdorfs_known_distances(shared, stand_in):
    stand_in.reply("overpass", shared / HARSDORF)
    site = site_of(on(site_around(50.0175, 11.5825, 900)))
    (turbine,) = standing_of(site)
    assert (turbine.x_m, turbine.y_m) == pytest.approx(to_metres(site, STANDING)[0], abs=0.01)
    tower = shapely.Point(turbine.x_m, turbine.y_m)
    gaps_m = shapely.distance(fetched(site, "homes", "other_buildings"), tower)
    assert (len(gaps_m), (gaps_m < 1000).sum()) == (
        (shared / HARSDORF).read_text("utf-8").count('"building":'),
        28,
    )
    assert gaps_m.min() == pytest.approx(447.3, abs=0.2)
    assert shapely.distance(fetched(site, "power_lines"), tower).min() == pytest.approx(562.9, abs=0.3)


def test_a_real_relation_joins_into_its_parts_and_holes(shared, stand_in):
    reply = json.loads((shared / "services/overpass/geom_relation_baarle.json").read_text("utf-8"))
    reply["elements"][0]["tags"] = {"leisure": "nature_reserve"}
    stand_in.reply("overpass", json.dumps(reply).encode())
    (layer,) = fetch_surroundings(frame_about(51.44, 4.9), (-12_000, -12_000, 12_000, 12_000)).layers
    areas = layer.shapes()
    assert (len(areas), shapely.get_num_interior_rings(areas).sum()) == (9, 21)
    assert shapely.area(areas).sum() / 1e6 == pytest.approx(48.32, abs=0.02)


def synthetic(stand_in, *features):
    """A square of 100 ha among features given as tags and points in its metres."""
    site = site_around(50, 11, 100)
    elements = [
        {
            "type": "way",
            "tags": tags,
            "geometry": [{"lat": n, "lon": e} for n, e in to_degrees(site, points).tolist()],
        }
        for tags, points in features
    ]
    stand_in.reply("overpass", json.dumps({"elements": elements}).encode())
    return on(site)


def square(x_m, y_m, side_m=10):
    return list(shapely.box(x_m, y_m, x_m + side_m, y_m + side_m).exterior.coords)


def test_a_dismissed_barn_is_no_home_but_still_a_building(stand_in):
    study = synthetic(stand_in, ({"building": "yes"}, square(0, 0)), ({"building": "yes"}, square(1500, 0)))
    site, barn = site_of(study), dismissables(site_of(study))[0]
    without = toggle_dismissed(site, barn.point_m)
    assert [home.name for home in homes_of(without)] == ["Building 2"]
    left_m2 = (1000 - 2 * BLADE_M) ** 2 - (100 + 40 * 100 + np.pi * 100**2)
    assert land_of(study.changed_at("layout.site", without)).allowed.area == pytest.approx(left_m2, rel=2e-3)
    assert toggle_dismissed(without, barn.point_m) == site
    own = site.changed(homes=[Home(x_m=2, y_m=2, name="Mine")])
    assert [home.name for home in homes_of(own)] == ["Mine", "Building 2"]


def test_a_building_whose_outline_is_open_or_crosses_itself_is_still_one_home(stand_in):
    crossed, unclosed = [(0, 0), (10, 10), (10, 0), (0, 10), (0, 0)], square(900, 0)[:-1]
    site = site_of(synthetic(stand_in, ({"building": "yes"}, crossed), ({"building": "yes"}, unclosed)))
    assert sorted(round(home.x_m, -2) for home in homes_of(site)) == [0, 900]


def test_each_rule_takes_its_own_area_and_tip_heights_follow_the_turbines(stand_in):
    study = synthetic(
        stand_in,
        ({"power": "line"}, [(0, -3000), (0, 3000)]),
        ({"waterway": "stream"}, [(-3000, 300), (3000, 300)]),
        ({"natural": "water"}, square(300, -300, 50)),
        ({"highway": "footway"}, [(-3000, 0), (3000, 0)]),
        ({"highway": "motorway"}, [(-3000, -700), (3000, -700)]),
        ({"highway": "track"}, [(-900, -3000), (-900, 3000)]),
        ({"power": "substation", "substation": "minor_distribution"}, square(700, 0)),
        ({"power": "substation"}, square(1200, 0)),
        ({"power": "substation"}, square(-1900, 0)),
    )
    assert reach_of(study) == Reach(138 + BLADE_M, BLADE_M)
    study = study.changed_at("layout.turbines.other_towers", False)
    land = land_of(study)
    assert reach_of(study) == Reach(TIP_M, BLADE_M)
    assert {each.name: each.area_m2 for each in taken_by_rules(land)} == pytest.approx(
        {
            "Power lines": 2 * TIP_M * 1000,
            "The boundary": 1000**2 - (1000 - 2 * BLADE_M) ** 2,
            "Water": 60 * 1000 + 50**2 + 4 * 50 * 30 + np.pi * 30**2,
        },
        rel=0.05,
    )
    assert "“Power lines” took most: 28 ha" in land_left(study)
    assert [each.shape.area > 0 for each in land.exclusions if each.blocks_routes] == [True]
    assert land.substation_m == pytest.approx((1205, 5), abs=0.1)
    assert land.road_distance_m(np.array([0.0]), np.array([-400.0])) == pytest.approx(900, abs=0.1)
    taller = land_of(
        study.changed_at(
            "catalogue.turbines",
            [TURBINE, {**TURBINE, "hub_height_m": 138, "name": "Tall", "library_name": "E-82/2300"}],
        )
    )
    assert [each.setback_m for each in taller.exclusions if each.rule == "power_lines"] == [138 + BLADE_M]


def test_where_no_land_is_left_the_advised_distance_frees_some_and_a_longer_one_does_not(stand_in):
    study = synthetic(stand_in, ({"building": "house"}, square(-5, -5)))
    study = study.changed_at("layout.site.distances.homes.value", 900)
    advised_m = freeing_distances_m(land_of(study))["Homes", 900]
    assert f"{advised_m:.0f} m from “Homes” instead of 900" in land_left(study)
    for metres, is_empty in ((advised_m, False), (advised_m + 40, True)):
        assert (
            land_of(study.changed_at("layout.site.distances.homes.value", metres)).allowed.is_empty
            == is_empty
        )


def test_where_two_rules_each_cover_the_land_both_must_give(stand_in):
    study = synthetic(
        stand_in, ({"building": "house"}, square(0, 0)), ({"railway": "rail"}, [(0, -900), (0, 900)])
    )

    def land(share):
        far = {"value": 900 * share}
        return land_of(
            study.changed_at("layout.site.distances", Distances().changed(homes=far, railways=far))
        )

    assert (freeing_distances_m(land(1)), freeing_share(land(1))) == ({}, 0.5)
    assert (land(0.5).allowed.is_empty, land(0.6).allowed.is_empty) == (False, True)


@pytest.mark.parametrize(
    ("protect_class", "words"), [("4", "look at “Nature reserves”"), ("5", "84 of the 100 ha")]
)
def test_land_within_a_reserve_is_closed_and_within_a_protected_landscape_warned_of(
    protect_class, words, stand_in
):
    tags = {"boundary": "protected_area", "protect_class": protect_class}
    study = synthetic(stand_in, (tags, square(-9000, -9000, 18_000)))
    assert words in land_left(study)
    assert ("protected landscapes" in " ".join(site_warnings(study))) == (protect_class == "5")


def test_a_standing_turbine_keeps_its_stated_size_until_it_is_entered_or_dismissed(stand_in):
    tags = {"generator:source": "wind", "rotor:diameter": "82 m", "generator:output:electricity": "2300 kW"}
    site = site_of(synthetic(stand_in, ({**tags, "height:hub": "320 ft"}, [(100, 200)])))
    (turbine,) = standing_of(site)
    assert (turbine.rotor_diameter_m, turbine.rated_power_mw, turbine.hub_height_m) == (
        82,
        pytest.approx(2.3),
        pytest.approx(97.536),
    )
    own = turbine.changed(x_m=105, hub_height_m=98)
    assert standing_of(site.changed(standing=[own])) == (own,)
    assert standing_of(toggle_dismissed(site, dismissables(site)[0].point_m)) == ()


def test_older_sites_keep_their_land_and_damaged_surroundings_are_refused(stand_in):
    site = site_of(synthetic(stand_in, ({"building": "yes"}, square(0, 0))))
    plain = site.changed(surroundings=None, distances=None, blades_inside=False, homes=[Home(x_m=0, y_m=0)])
    assert build_land(plain).allowed.area == 1e6
    damaged = site.surroundings.layers[0].changed(sizes=PackedArray.pack(np.array([4.0, 9.0])))
    with pytest.raises(engine.InputError, match="damaged"):
        build_land(site.changed_at("surroundings.layers", [damaged]))
    assert list(RULE_NAMES) == list(Distances.model_fields)


@pytest.mark.parametrize(("sound_dba", "limit_dba"), [(103, 40), (110, 45), (118, 40)])
def test_only_the_place_command_eases_the_noise_limit_only_where_that_gives_a_plan_and_says_so(
    sound_dba, limit_dba, stand_in
):
    # The free corners lie 500 to 650 m from the house, where a turbine is heard 66 to 68 dB below its sound power.
    synthetic(stand_in, ({"building": "house"}, square(-5, -5)))
    study = study_of(site_around(50, 11, 100))
    study = study.changed_at("catalogue.turbines", [{**TURBINE, "sound_power_dba": sound_dba}])
    study = start_from_place(study)[0]
    assert study.layout.homes.noise_limit_dba == 40
    study = with_rural_limit_if_needed(study)
    assert study.layout.homes.noise_limit_dba == limit_dba
    assert ("may reach 45 dB(A)" in " ".join(site_warnings(study))) == (limit_dba == 45)


@pytest.mark.parametrize(
    ("tags", "kept_m"),
    [
        *(({"highway": road}, TIP_M) for road in ("motorway", "motorway_link", "trunk", "primary")),
        ({"railway": "rail"}, TIP_M),
        ({"landuse": "residential"}, 500),
        ({"building": "house"}, 500),
    ],
)
def test_what_lies_beyond_the_boundary_keeps_its_distance_too(tags, kept_m, stand_in):
    study = synthetic(stand_in, (tags, square(300 + kept_m, -600, 1200)))
    allowed = land_of(study.changed_at("layout.turbines.other_towers", False)).allowed
    assert 296 < allowed.bounds[2] < 300.02


@pytest.mark.parametrize(
    ("field", "kind", "kept_m"), [("homes", Home, 500), ("standing", StandingTurbine, 2 * TIP_M)]
)
def test_what_is_placed_by_hand_keeps_its_distance_wherever_it_is_moved(field, kind, kept_m, stand_in):
    site = site_of(synthetic(stand_in, ({"highway": "track"}, [(-900, -3000), (-900, 3000)])))
    for x_m in (-300, 300):
        land = build_land(site.changed(**{field: [kind(x_m=x_m, y_m=0)]}), Reach(TIP_M, BLADE_M))
        assert kept_m <= land.allowed.distance(shapely.Point(x_m, 0)) < kept_m + 4


def test_a_village_that_is_mapped_without_its_buildings_is_still_kept_quiet(stand_in):
    village, farm = ({"landuse": "residential"}, square(700, -400, 800)), square(-2400, 0)
    study = synthetic(stand_in, village, ({"building": "house"}, farm))
    towers = [PlacedTurbine(x_m=190, y_m=y_m) for y_m in (-250, 0, 250)]
    study = study.changed_at("layout.start", towers).changed_at("layout.homes.noise_limit_dba", 35)

    def loudest_dba(study):
        found = as_json(study.changed_at("layout.result", score_start(study)))
        assert not found["feasible"]
        return max(home["noise_dba"] for home in found["homes"])

    with_a_house = study.changed_at("layout.site.homes", [Home(x_m=700, y_m=0)])
    assert loudest_dba(study) == pytest.approx(loudest_dba(with_a_house), abs=0.2)
    [area] = (each for each in dismissables(site_of(study)) if each.kind == "residential_areas")
    assert len(homes_of(toggle_dismissed(site_of(study), area.point_m))) == 1
    hamlet = ({"landuse": "residential"}, square(700, 0, 100)), ({"building": "house"}, square(740, 40))
    start_afresh()
    assert len(homes_of(site_of(synthetic(stand_in, *hamlet)))) == 1
