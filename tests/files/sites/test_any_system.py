"""One synthetic site, written in many systems, orders of axes, units and formats, is heard and seen the same."""

import io
import sqlite3
import struct
from functools import cache

import numpy as np
import openpyxl
import pytest
import shapefile
import shapely
from pyproj import CRS

from engine.errors import InputError
from engine.files.doubts import warnings_in
from engine.files.sites import read_site
from engine.questions.layout.at_homes import of_proposal
from engine.questions.layout.at_homes_files import proposal_among
from engine.study.homes import HomesSettings
from tests.files.sites.test_site_formats import feature, geojson, on_map

TURBINES, HOMES = [[0, 0], [480, 90]], [[-600, 100], [100, -700], [900, 600]]
# By longitude and latitude, the systems in use there; the first is its UTM zone.
PLACES = {
    (17.3, 52.8): (32633, 2180, 2177, 3035, 3857),
    (15.2, 59.4): (32633, 3006, 3021),
    (8.9, 54.0): (32632, 25832, 31467, 4647),
    (-76.5, 36.2): (32618, 2264, 32119),
    (-2.3, 55.9): (32630, 27700),
    (175.6, -40.3): (32760, 2193),
}


def table_rows(points, facts, crs, place, random):
    system, style = CRS(crs), random.integers(4)
    if system.is_geographic:
        names, rows = ["Longitude", "Latitude"], points
    elif style == 0 and crs // 100 in (326, 327):
        names = ["Easting", "Northing", "UTM zone"]
        rows = [[*point, f"{crs % 100}{'N' if place[1] > 0 else 'S'}"] for point in points]
    elif style == 1:
        is_north_first = system.axis_info[0].direction == "north"
        names, rows = ["X", "Y", "EPSG"], [[*point[:: -1 if is_north_first else 1], crs] for point in points]
    else:
        unit, size_m = [("m", 1), ("km", 1000), ("ft", 0.3048)][random.integers(2 if crs == 2264 else 3)]
        names = [f"Easting ({unit})", f"Northing ({unit})", "EPSG"]
        scale = system.axis_info[0].unit_conversion_factor / size_m
        rows = [[point[0] * scale, point[1] * scale, crs] for point in points]
    rows = [[*names, *facts], *([*row, *facts.values()] for row in rows)]
    order = random.permutation(len(rows[0]))
    return [[row[column] for column in order] for row in rows]


def as_csv(points, facts, crs, place, random):
    text = "\n".join(",".join(map(str, row)) for row in table_rows(points, facts, crs, place, random))
    return {".csv": (text.replace(",", ";").replace(".", ",") if random.integers(2) else text).encode()}


def as_xlsx(points, facts, crs, place, random):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in table_rows(points, facts, crs, place, random):
        book.active.append(row)
    book.save(saved)
    return {".xlsx": saved.getvalue()}


def as_geojson(points, facts, crs, place, random):
    return {".geojson": geojson(*(feature("Point", point, **facts) for point in points), crs=f"EPSG:{crs}")}


def as_shapefile(points, facts, crs, place, random):
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        for name in ("id", *facts):
            writer.field(name, "C")
        for number, point in enumerate(points):
            writer.point(*point)
            writer.record(number, *facts.values())
    prj = CRS(crs).to_wkt("WKT1_ESRI").encode()
    return {f".{ending}": part.getvalue() for ending, part in parts.items()} | {".prj": prj}


def geopackage(layers, crs, more=""):
    """`layers` maps a name to rows of well-known binary and properties."""
    database = sqlite3.connect(":memory:")
    database.executescript(
        "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
        "CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);"
        f"INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', {crs}, '');{more}"
    )
    for name, rows in layers.items():
        database.execute(f"CREATE TABLE [{name}] ({', '.join(['geom', *rows[0][1]])})")
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 7)", (name,))
        for binary, facts in rows:
            cells = [b"GP\0\3" + struct.pack("<i4d", 7, 0, 0, 0, 0) + binary, *facts.values()]
            database.execute(f"INSERT INTO [{name}] VALUES ({','.join('?' * len(cells))})", cells)
    database.commit()
    data = database.serialize()
    database.close()
    return data


def as_geopackage(points, facts, crs, place, random):
    binaries = shapely.to_wkb(
        shapely.points([[*each, 9] for each in points]), byte_order=int(random.integers(2)), flavor="iso"
    )
    return {".gpkg": geopackage({"points": [(binary, facts) for binary in binaries]}, crs)}


def dxf(*entities, unit=0):
    tags = f"0 SECTION 2 HEADER 9 $INSUNITS 70 {unit} 0 ENDSEC 0 SECTION 2 ENTITIES {' '.join(entities)} 0 ENDSEC 0 EOF"
    return "\r\n".join(tags.split()).encode()


def as_dxf(points, facts, crs, place, random):
    unit, size_m = [(6, 1), (2, 0.3048), (4, 0.001)][random.integers(3)]
    stated = " ".join(f"0 ATTRIB 2 {name} 1 {value}" for name, value in facts.items())
    blocks = (f"0 INSERT 8 0 2 MARK 10 {x / size_m} 20 {y / size_m} {stated} 0 SEQEND" for x, y in points)
    return {".dxf": dxf(*blocks, unit=unit)}


def as_kml(points, facts, crs, place, random):
    cells = "".join(f"<tr><td>{name}</td><td>{value}</td></tr>" for name, value in facts.items())
    marks = (
        f"<Placemark><description><![CDATA[<table>{cells}</table>]]></description>"
        f"<Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        for x, y in points
    )
    return {".kml": f"<kml>{''.join(marks)}</kml>".encode()}


def as_gpx(points, facts, crs, place, random):
    words = ", ".join(f"{name}: {value}" for name, value in facts.items())
    marks = "".join(f'<wpt lat="{y}" lon="{x}"><ele>31</ele><desc>{words}</desc></wpt>' for x, y in points)
    return {".gpx": f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{marks}</gpx>'.encode()}


WRITERS = (as_csv, as_xlsx, as_geojson, as_shapefile, as_geopackage, as_kml, as_gpx, as_csv, as_dxf)


def checked(home_files, layout_files):
    found = proposal_among(home_files, layout_files)
    return of_proposal(found.site, found.described, HomesSettings()).check


@cache
def in_plain_metres(place):
    layout = "x,y,hub,rotor,lwa\n" + "".join(f"{x},{y},120,150,106\n" for x, y in TURBINES)
    found = proposal_among({"h.json": geojson(feature("MultiPoint", HOMES))}, {"t.csv": layout.encode()})
    site = found.site.changed(longitude_deg=place[0], latitude_deg=place[1])
    return of_proposal(site, found.described, HomesSettings()).check


@pytest.mark.parametrize("seed", range(54))
def test_the_same_noise_and_shadow_from_any_files(seed):
    random, place = np.random.default_rng(seed), list(PLACES)[seed // len(WRITERS)]

    def written(stem, points, facts, write):
        crs = int(random.choice([4326, *PLACES[place]]))
        # A drawing names no system, so it is placed by the other file.
        crs = {as_kml: 4326, as_gpx: 4326, as_dxf: PLACES[place][0]}.get(write, crs)
        files = write(on_map(points, crs, place), facts, crs, place, random)
        return {stem + ending: data for ending, data in files.items()}

    sizes = [
        {"hub": 120, "rotor": 150},
        {"hub_ft": 393.7, "rotor_ft": 492.13},
        {"tip_ht": 195, "rotor": "150m"},
    ]
    layout = written("a", TURBINES, {**sizes[random.integers(3)], "lwa": 106}, WRITERS[seed % len(WRITERS)])
    found = checked(written("b", HOMES, {}, WRITERS[random.integers(len(WRITERS) - 1)]), layout)
    expected = in_plain_metres(place)
    assert expected.shadow.hours.max() > 20
    assert found.noise_dba == pytest.approx(expected.noise_dba, abs=0.03)
    assert found.shadow.hours == pytest.approx(expected.shadow.hours, abs=1)


@pytest.mark.parametrize(
    ("crs", "place", "change"),
    [
        (3006, (15.2, 59.4), lambda x, y: (y, x)),
        (31467, (8.9, 54.0), lambda x, y: (y, x)),
        (25833, (13.2, 52.4), lambda x, y: (x + 33e6, y)),
        (32632, (8.9, 54.0), lambda x, y: (x / 0.3048006096, y / 0.3048006096)),
    ],
)
def test_the_area_of_use_mends_order_zone_and_unit(crs, place, change):
    def file(points, **facts):
        moved = [change(*point) for point in on_map(points, crs, place)]
        return {"a.geojson": geojson(feature("MultiPoint", moved, **facts), crs=f"EPSG:{crs}")}

    found, expected = (
        checked(file(HOMES), file(TURBINES, hub=120, rotor=150, lwa=106)),
        in_plain_metres(place),
    )
    assert found.noise_dba == pytest.approx(expected.noise_dba, abs=0.03)
    assert found.shadow.hours == pytest.approx(expected.shadow.hours, abs=1)


def test_a_drawing_with_arcs_layers_and_lettering():
    corners = "10 0 20 0 10 2000 20 0 42 1 10 2000 20 1000 10 0 20 1000"
    found = read_site(
        dxf(
            f"0 LWPOLYLINE 8 SITE_BOUNDARY 70 1 {corners}",
            "0 CIRCLE 8 TURBINE_BUFFER 10 500 20 500 40 100",
            "0 CIRCLE 8 WTG 10 900 20 500 40 75",
            "0 TEXT 8 WTG 10 900 20 500 1 T1",
            "0 LINE 67 1 8 FRAME 10 0 20 0 11 297 21 0",
            "0 SPLINE 8 RIVER",
            unit=4,
        ),
        "plan.dxf",
    )
    assert found.counts == {"boundary": 1, "exclusion": 1, "turbine": 1}
    assert found.area_km2 == pytest.approx(2 + np.pi / 8, rel=1e-4)
    assert ["1 SPLINE" in each or "read as metres" in each for each in warnings_in(found.notes)] == [
        True,
        True,
    ]


def test_a_geopackage_has_layers_and_curved_types_and_runs_no_view():
    ring = shapely.LineString(on_map([[0, 0], [1000, 0], [1000, 1000], [0, 1000], [0, 0]], 27700))
    curved = b"".join(struct.pack("<BII", 1, form, 1) for form in (12, 10, 9)) + ring.wkb
    home = shapely.Point(on_map([[-500, 0]], 27700)[0]).wkb
    endless = (
        "CREATE VIEW v AS WITH RECURSIVE c(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM c) SELECT * FROM c;"
        "INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 7);"
    )
    data = geopackage(
        {"lease area": [(curved, {})], "dwellings": [(home, {"name": "Wood End"})]}, 27700, endless
    )
    found = read_site(data[:18] + b"\2\2" + data[20:], "project.gpkg")
    assert (found.counts, round(found.area_km2, 3)) == ({"boundary": 1, "home": 1}, 1)
    assert "view" in warnings_in(found.notes)[0]


def test_a_walked_track_is_a_boundary():
    stops = "".join(
        f'<trkpt lon="{x}" lat="{y}"/>' for x, y in on_map([[0, 0], [900, 0], [900, 900], [0, 900], [0, 9]])
    )
    data = f"<gpx><trk><trkseg>{stops}</trkseg></trk></gpx>".encode()
    assert read_site(data, "walk.gpx", close_gaps=True).area_km2 == pytest.approx(0.81, abs=1e-3)


@pytest.mark.parametrize("write", [as_geopackage, as_dxf, as_gpx])
def test_damage_is_only_ever_a_refusal(write):
    random = np.random.default_rng(0)
    [(ending, data)] = write(on_map(TURBINES), {"hub": 120}, 4326, None, random).items()
    used, refused = np.flatnonzero(np.frombuffer(data, np.uint8)), 0
    for _ in range(80):
        damaged = bytearray(data)
        damaged[random.choice(used)] = random.integers(256)
        try:
            read_site(bytes(damaged), f"a{ending}")
        except InputError:
            refused += 1
    assert refused
