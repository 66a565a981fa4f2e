"""What the map means: the sea, what encloses the land, tunnels, and tags as mappers write them."""

import itertools
import json

import numpy as np
import pytest
import shapely

import engine
from benchmarks.stand_in import Answer
from engine.project.geography import site_around, to_degrees
from engine.project.homes import standing_farm
from engine.project.site import homes_of, land_of, site_of, standing_of
from engine.project.site_notes import land_left, site_warnings
from engine.questions.layout.solution import with_own_layout
from engine.questions.place import fetch, study_of, with_fetched
from engine.questions.verdict import dead_end, verdict_on
from engine.services.client import start_afresh
from engine.services.osm_tags import is_turbine, turbine_size
from engine.study.layout_result import PlacedTurbine

SITE = site_around(50, 11, 600)
HALF_M = 50 * 600**0.5
COAST, WIND = {"natural": "coastline"}, {"power": "generator", "generator:source": "wind"}


def geometry(points_m):
    return [{"lat": north, "lon": east} for north, east in to_degrees(SITE, points_m).round(7).tolist()]


def way(tags, points_m):
    return {"type": "way", "tags": tags, "geometry": geometry(points_m)}


def node(tags, x_m=0, y_m=0):
    return {"type": "node", "tags": tags, **geometry([(x_m, y_m)])[0]}


def square(x_m, y_m, side_m=10):
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * side_m + (x_m, y_m)


def among(stand_in, *elements, site=SITE):
    start_afresh()
    stand_in.reply("overpass", json.dumps({"elements": elements}).encode())
    study = study_of(site)
    return with_fetched(study, fetch(study, parts=["surroundings"]))


def placed(windplan, *flags):
    finished = windplan("place", *flags)
    return engine.open_study(finished.out.encode()), finished.err


def blob(random, middle, radius_m):
    """An anticlockwise ring with bays and capes."""
    turns = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    waves = sum(random.uniform(0, 0.2) * np.sin(n * turns + random.uniform(0, 7)) for n in (2, 3, 5, 9))
    ring = middle + (radius_m * (1 + waves))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    return np.vstack([ring, ring[:1]])


def is_within(ring, points):
    """By counting the edges that a ray to the east crosses."""
    (x1, y1), (x2, y2), (x, y) = ring[:-1].T, ring[1:].T, points.T[:, :, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        return (((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))).sum(axis=1) % 2 == 1


def gap_m(rings, points):
    start, end = (
        np.concatenate([ring[part] for ring in rings]) @ (1, 1j) for part in (np.s_[:-1], np.s_[1:])
    )
    away = (points @ (1, 1j))[:, None] - start
    share = np.clip((away * np.conj(end - start)).real / abs(end - start) ** 2, 0, 1)
    return abs(away - share * (end - start)).min(axis=1)


def random_coast(seed):
    """Elements, and a function that tells where a tower may stand, by so many metres. Only ways near by are sent."""
    random = np.random.default_rng(seed)
    turn = random.uniform(0, 2 * np.pi)
    frame = np.array([(np.cos(turn), np.sin(turn)), (-np.sin(turn), np.cos(turn))])
    along = np.arange(-9000, 9001, 60.0)
    across = sum(
        random.uniform(0, 330) * np.sin(along / size + random.uniform(0, 7)) for size in (130, 310, 900)
    )
    # Sheared, so that bays hook round behind capes.
    shore = np.column_stack([along + 0.8 * across, across + random.uniform(-300, 600)])
    mainland = np.vstack([shore, [(20_000, 20_000), (-20_000, 20_000)], shore[:1]]) @ frame
    islands, lakes = [], []
    for middle in random.uniform(-2500, 2500, (25, 2)):
        ring = blob(random, middle, random.uniform(100, 350))
        if gap_m([mainland, *islands, *lakes], middle[None])[0] > 700:
            (lakes if is_within(mainland, middle[None])[0] else islands).append(ring)
    reserve = blob(random, random.uniform(-1200, 1200, 2), 400)

    def pieces(line):
        cuts = [0, *sorted(set(random.integers(1, len(line) - 1, len(line) // 20).tolist())), len(line) - 1]
        return [line[first : last + 1] for first, last in itertools.pairwise(cuts)]

    coasts = [piece for line in (mainland[:-3], *islands) for piece in pieces(line)]
    elements = [way(COAST, piece) for piece in coasts if (abs(piece).max(axis=1) < HALF_M + 2100).any()]
    elements += [way({"natural": "water"}, lake) for lake in lakes]
    members = [{"type": "way", "role": "outer", "geometry": geometry(piece)} for piece in pieces(reserve)]
    elements.append({"type": "relation", "tags": {"leisure": "nature_reserve"}, "members": members})
    random.shuffle(elements)

    def spare_m(points):
        is_dry = sum(is_within(ring, points) for ring in (mainland, *islands, *lakes)) == 1
        from_water = np.where(is_dry, 1, -1) * gap_m([mainland, *islands, *lakes], points) - 30
        return np.minimum(
            from_water, np.where(is_within(reserve, points), -1, 1) * gap_m([reserve], points) - 100
        )

    return elements, spare_m


@pytest.mark.parametrize("seed", range(20))
def test_on_a_random_coast_the_land_is_just_what_is_dry_and_unprotected(seed, stand_in):
    elements, spare_m = random_coast(seed)
    land = land_of(among(stand_in, *elements))
    points = np.random.default_rng(seed).uniform(-1, 1, (1500, 2)) * (HALF_M - land.boundary_setback_m - 1)
    is_allowed, spare = shapely.contains_xy(land.allowed, *points.T), spare_m(points)
    assert 0 < is_allowed.mean() < 1
    assert spare[is_allowed].min() > -0.05
    assert spare[~is_allowed].max() < 2.5


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_on_a_random_coast_no_turbine_is_placed_in_water_or_a_reserve(seed, stand_in):
    elements, spare_m = random_coast(seed)
    study = among(stand_in, *elements).changed_at("layout.economics.price_per_mwh", 200)
    turbines = engine.solve(study.changed_at("layout.search.generations", 1), "layout").data["turbines"]
    assert len(turbines) >= 3
    assert spare_m(np.array([(each["x_m"], each["y_m"]) for each in turbines])).min() > -0.05


@pytest.mark.parametrize(
    "pieces",
    [
        [[(0, 9000), (0, 200)], [(0, 150), (0, -9000)]],
        [[(0, 9000), (0, 200)], [(0, 0), (0, 200)], [(0, 0), (0, -9000)]],
        [[(0, 2800), (0, -2800)]],
    ],
    ids=["a gap", "a piece reversed", "ending short"],
)
def test_a_broken_coast_still_has_its_sea(pieces, stand_in):
    study = among(stand_in, *(way(COAST, piece) for piece in pieces))
    assert land_of(study).allowed.bounds[0] == pytest.approx(30, abs=2)
    assert land_of(study.changed_at("layout.site.distances.water.used", False)).allowed.bounds[
        0
    ] == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("east_m", [2000, 3300])
def test_land_wholly_beyond_a_coast_is_asked_about_and_works_offshore(east_m, stand_in):
    cape = [(9000, 3000), (east_m, 0), (9000, -1000)]
    study = among(stand_in, way(COAST, cape))
    assert "It lies at sea. Is this an offshore farm?" in dead_end(study).sentence
    assert land_of(study.changed_at("layout.site.offshore", True)).allowed.area > 500e4
    assert land_of(among(stand_in, way(COAST, cape[::-1]))).allowed.area > 500e4


def test_far_from_any_coast_the_elevation_tells_the_sea_from_a_polder(windplan, stand_in):
    flags = ("--at", 50, 11, "--hectares", 600)
    stand_in.ground = lambda *_: -5
    assert land_of(placed(windplan, *flags)[0]).allowed.area > 0
    start_afresh()
    stand_in.reply("overpass", b'{"elements": []}')
    study, said = placed(windplan, *flags)
    assert (land_of(study).allowed.is_empty, "--landscape sea" in said) == (True, True)
    for answer in (["--dry-land"], ["--landscape", "sea"]):
        assert land_of(placed(windplan, *flags, *answer)[0]).allowed.area > 500e4


def test_a_real_servers_coast(shared, stand_in, windplan):
    stand_in.reply("overpass", shared / "services/overpass/coast.json")
    study = placed(windplan, "--at", 50, 11, "--hectares", 200)[0]
    assert land_of(study).allowed.bounds[0] == pytest.approx(430, abs=2)
    study, said = placed(windplan, "--at", 50, 11, "--hectares", 200, "--cover", "sea")
    assert (land_of(study).allowed.bounds[0] < 0, "43 ha of it are land" in said) == (True, True)


@pytest.mark.parametrize("name", ["lake", "reserve_way", "reserve_relation"])
def test_a_lake_or_reserve_that_encloses_the_land_leaves_none(name, shared, stand_in, windplan):
    stand_in.reply("overpass", shared / f"services/overpass/inside_{name}.json")
    study, said = placed(windplan, "--at", 50, 11, "--hectares", 200)
    assert "Cannot be built. None of the 200 ha" in said
    assert land_of(study.changed_at("layout.site.offshore", True)).allowed.is_empty == (name != "lake")


def test_the_query_holds_every_statement_of_the_one_that_a_real_server_ran(shared, stand_in):
    among(stand_in)
    sent = stand_in.requests[0].query["data"]
    box, middle = (sent.partition(before)[2].partition(")")[0] for before in ("[building](", "is_in("))
    tried = (
        (shared / "services/overpass/query.txt").read_text().replace("BOX", box).replace("LAT,LON", middle)
    )
    assert [part for part in sent.split() if not part.startswith("node[place")] == tried.split()


@pytest.mark.parametrize(
    "answer",
    [
        Answer(
            200, b'{"elements": [], "remark": "runtime error: open64: 2 No such file /db/area_blocks.bin"}'
        ),
        Answer(200, b"<p><strong>Error</strong>: runtime error: open64: 2 No such file /osm3s_areas</p>"),
    ],
)
def test_a_server_without_areas_gives_the_rest_and_that_is_said(answer, stand_in):
    stand_in.first("overpass", answer)
    study = among(stand_in, way({"building": "yes"}, square(0, 0)))
    assert "is_in" not in stand_in.requests[1].query["data"]
    assert len(homes_of(site_of(study))) == 1
    assert "cannot tell whether a large lake" in " ".join(site_warnings(study))


@pytest.mark.parametrize(
    ("tags", "takes_land"),
    [
        ({"railway": "rail", "tunnel": "yes"}, False),
        ({"highway": "primary", "tunnel": "yes"}, False),
        ({"waterway": "stream", "tunnel": "culvert"}, False),
        ({"power": "line", "location": "underground"}, False),
        ({"highway": "primary", "tunnel": "no"}, True),
        ({"highway": "primary", "tunnel": "avalanche_protector"}, True),
    ],
)
def test_what_runs_underground_takes_no_distance_and_is_no_access(tags, takes_land, stand_in):
    land = land_of(among(stand_in, way(tags, [(-3000, 0), (3000, 0)])))
    assert (land.allowed.area < land.inside.area, bool(land.roads)) == (takes_land, takes_land)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        *(
            ("generator:output:electricity", text, 2.3)
            for text in ("2,3 MW", "2,300 kW", "2.300kW", "2,300 MW", "2 300 000 W")
        ),
        ("generator:output:electricity", "5,5 kW", 0.0055),
        ("generator:output:electricity", "yes", None),
        ("generator:output:electricity", "2 MW;3 MW", None),
        ("height:hub", "98,4", 98.4),
        ("height:hub", "~98 metres", 98),
        ("height:hub", "262'", 79.8576),
        ("height:hub", "262'6\"", 80.01),
        ("height", "150 m", 100),
    ],
)
def test_sizes_are_read_as_mappers_write_them(key, text, value):
    hub_m, _, rating_mw = turbine_size({key: text})
    assert (hub_m if key.startswith("height") else rating_mw) == pytest.approx(value)


@pytest.mark.parametrize(
    "tags",
    [
        {**WIND, "location": "roof"},
        {**WIND, "generator:output:electricity": "600 W"},
        {**WIND, "generator:output:electricity": "small_installation"},
        {**WIND, "proposed": "yes"},
        {"generator:source": "wind", "demolished:power": "generator"},
        {"generator:source": "wind", "proposed:power": "generator"},
    ],
)
def test_what_is_no_standing_turbine(tags):
    assert (is_turbine(tags), is_turbine(WIND)) == (False, True)


def test_every_mix_of_mapped_sizes_gives_a_turbine_that_can_stand(stand_in):
    keys = ("height:hub", "rotor:diameter", "generator:output:electricity", "height")
    mixes = list(
        itertools.product(
            ("", "4", "50", "290"), ("", "1", "60", "340"), ("", "1 kW", "29 MW"), ("", "6", "200")
        )
    )
    study = among(
        stand_in,
        *(node(WIND | dict(zip(keys, mix, strict=True)), 2000, 10 * at) for at, mix in enumerate(mixes)),
    )
    farm = standing_farm(standing_of(site_of(study)), None)
    assert len(farm) == len(mixes)
    assert (farm.hub_height_m >= farm.diameter_m / 2).all()


def test_odd_features_are_counted_and_lose_nothing_else(stand_in):
    home = {"building": "yes"}
    odd = [
        {"type": "way", "tags": home, "geometry": []},
        {"type": "way", "tags": home, "geometry": [{"lat": "50", "lon": None}]},
        {"type": "relation", "tags": home, "members": []},
        {"type": "node", "lat": 50, "lon": 11},
        None,
    ]
    harmless = [
        {"type": "node", "tags": home, "lat": 0, "lon": 101},
        node(COAST),
        way({"natural": "water"}, [(900, 900)] * 4),
        {**way(home | {"name": 7}, square(0, 0)), "geometry": [None, *geometry(square(0, 0))]},
    ]
    study = among(stand_in, *odd, *harmless)
    assert [home.name for home in homes_of(site_of(study))] == ["7"]
    assert "5 features on the map could not be read" in " ".join(site_warnings(study))
    assert "“Homes” took most" in land_left(study)


def test_homes_are_named_by_their_address_or_village(stand_in):
    home, address = {"building": "yes"}, {"addr:street": "Mill\nLane", "addr:housenumber": "5"}
    study = among(
        stand_in,
        way(home | address, square(2000, 0)),
        way(home, square(90_000, 0)),
        node(home, 2100, 0),
        way(home | address, square(2200, 0)),
        way(home, square(2300, 0)),
        way(home | {"addr:city": "Weston"}, square(-2300, 0)),
        way(home, square(-2400, 0)),
        node({"place": "hamlet", "name": "Easton"}, 2500, 0),
    )
    assert {round(each.x_m, -2): each.name for each in homes_of(site_of(study))} == {
        2000: "Mill Lane 5",
        2100: "Easton building 1",
        2200: "Mill Lane 5 (2)",
        2300: "Easton building 2",
        -2300: "Weston building 1",
        -2400: "Building 6",
    }


def test_at_sea_nothing_pays_at_the_costs_of_land():
    study = study_of(SITE).changed_at("layout.economics.price_per_mwh", 300)
    study = with_own_layout(study, [PlacedTurbine(x_m=0, y_m=0)])
    assert verdict_on(study).kind == "pays"
    at_sea = verdict_on(study.changed_at("layout.site.offshore", True))
    assert (at_sea.kind, "building at sea costs far more" in at_sea.advice) == ("may_pay", True)
    quoted = [entry.changed(purchase_cost_millions=15) for entry in study.catalogue.turbines]
    assert verdict_on(at_sea.study.changed_at("catalogue.turbines", quoted)).kind == "pays"
