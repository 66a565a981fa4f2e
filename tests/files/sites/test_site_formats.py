"""Synthetic files in the forms that users bring, and in broken ones."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
import shapefile
from pyproj import CRS, Transformer

from engine.errors import InputError
from engine.files.sites import read_site, read_site_files
from engine.files.sites.assembly import area_km2, assemble
from engine.files.sites.coordinates import parse_crs
from engine.study.layout_site import SiteSettings

SQUARE = [[0, 0], [1000, 0], [1000, 1000], [0, 1000], [0, 0]]
POND = [[100, 100], [200, 100], [200, 200], [100, 200], [100, 100]]


def on_map(points, crs=4326, at=(-2.3, 55.9)):
    """Ground metres about a place, through a projection other than the product's."""
    ground = f"+proj=aeqd +lon_0={at[0]} +lat_0={at[1]} +datum=WGS84"
    east, north = Transformer.from_crs(ground, crs, always_xy=True).transform(*np.array(points, float).T)
    return np.column_stack([east, north]).tolist()


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def geojson(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features, **named}).encode()


def shapefile_parts(stem, *polygons, crs=None):
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("NAME", "C")
        for rings in polygons:
            writer.poly(rings)
            writer.record("")
    files = {f"{stem}.{ending}": part.getvalue() for ending, part in parts.items()}
    return files | ({f"{stem}.prj": CRS(crs).to_wkt("WKT1_ESRI").encode()} if crs else {})


def built(files, onto=None):
    return assemble(read_site_files(files).groups, onto)


def offsets(found):
    """The turbines, from the boundary's first corner."""
    return np.array([(each.x_m, each.y_m) for each in found.turbines]) - found.site.parcels[0].points_m[0]


@pytest.mark.parametrize(
    ("crs", "at"),
    [
        (4326, (-2.3, 55.9)),
        (3857, (20, 69)),
        (27700, (-2.3, 55.9)),
        (2276, (-98, 33)),
        (4326, (179.995, -17)),
    ],
)
def test_a_square_kilometre_is_one_in_any_system(crs, at):
    data = geojson(feature("Polygon", [on_map(SQUARE, crs, at)]), crs=f"urn:ogc:def:crs:EPSG::{crs}")
    parcel = built({"a.geojson": data}).site.parcels[0]
    assert np.subtract(parcel.points_m, parcel.points_m[0]) == pytest.approx(np.array(SQUARE), abs=0.3)


def test_boundary_exclusion_and_layout_each_in_its_own_system():
    east, north = on_map([[700, 300]], 27700)[0]
    found = built(
        {
            "land.geojson": geojson(feature("Polygon", [on_map(SQUARE)])),
            **shapefile_parts("lakes", [on_map(POND[::-1], 3857)], crs=3857),
            "plan.csv": f"Name,Easting,Northing,EPSG\nA,{east},{north},27700\n".encode(),
        }
    )
    corner = np.subtract(found.site.exclusions[0].points_m[0], found.site.parcels[0].points_m[0])
    assert corner == pytest.approx((100, 100), abs=0.3)
    assert offsets(found)[0] == pytest.approx((700, 300), abs=0.3)


def test_an_unnamed_national_grid_is_asked_for_and_then_used():
    east, north = on_map([[700, 300]], 27700)[0]
    files = {
        "a.geojson": geojson(feature("Polygon", [on_map(SQUARE)])),
        "b.csv": f"x,y\n{east},{north}".encode(),
    }
    boundary, turbines = read_site_files(files).groups
    with pytest.raises(InputError, match=r"b\.csv names no coordinate system"):
        assemble([boundary, turbines])
    assert offsets(assemble([boundary, replace(turbines, crs="27700")]))[0] == pytest.approx(
        (700, 300), abs=0.3
    )
    with pytest.raises(InputError, match="km from the site"):
        assemble([boundary, replace(turbines, crs="UTM 30N")])


def test_a_boundary_without_its_prj_is_placed_by_a_layout_in_degrees():
    longitude, latitude = on_map([[700, 300]])[0]
    files = shapefile_parts("boundary", [on_map(SQUARE[::-1], 32630)])
    found = built({**files, "t.csv": f"lat,lon\n{latitude},{longitude}".encode()})
    assert offsets(found)[0] == pytest.approx((700, 300), abs=0.3)
    assert found.site.georeference.user_crs == "EPSG:32630"


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,Longitude\n55.905,-2.29\n55.902,-2.295\n",
        "My farm\n\nWTG;LON (deg);LAT (deg)\nA;-2,29;55,905\n;;\nB;-2,295;55,902\n",
        "Lat,Long\n55°54'18''N,2°17'24''W\n55°54.12'N,2°17.7'W\n",
        "Lat;Long\nN 55,905°;W 2° 17' 24,0\"\n55,902°;-2,295°\n",
        "1 55.905 -2.29\n2 55.902 -2.295\n",
        "-2.29,55.905\n-2.295,55.902\n",
        "x,y\n-2.29,55.905\n-2.295,55.902\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_in_degrees_however_written(text, encoding):
    boundary = {"a.geojson": geojson(feature("Polygon", [on_map(SQUARE)]))}
    points = geojson(feature("MultiPoint", [[-2.29, 55.905], [-2.295, 55.902]]))
    expected = offsets(built({**boundary, "t.geojson": points}))
    assert offsets(built({**boundary, "t.csv": text.encode(encoding)})) == pytest.approx(expected, abs=1e-6)


def test_kilometres_and_feet_become_metres():
    turbine = built({"t.csv": b"X (km),Y (km),Hub height (ft)\n1.5,2,300\n2,2.5,300\n"}).turbines[0]
    assert (turbine.x_m, turbine.y_m, turbine.hub_height_m) == pytest.approx((1500, 2000, 91.44))
    turbines = built({"t.csv": b"X,Y,Hub\n0,0,59 m\n500,0,300ft\n900,0,\n"}).turbines
    assert [turbine.hub_height_m for turbine in turbines] == [59, 91.44, None]


def test_uses_come_from_names_and_else_from_place():
    beside = (np.array(SQUARE) * 0.5 + (2000, 0)).tolist()
    unnamed = read_site_files({"a.json": geojson(*(feature("Polygon", [r]) for r in (POND, SQUARE, beside)))})
    assert unnamed.counts == {"boundary": 2, "exclusion": 1}
    assert any("taken as exclusions" in note for note in unnamed.notes)
    site = built(
        {
            "site_boundary.geojson": geojson(
                feature("Polygon", [SQUARE, POND], name="Black Lake"),
                feature("Polygon", [POND], name="Soft ground"),
                feature("LineString", SQUARE[:2], name="Access road"),
                feature("Point", [500, 500], name="House 1", setback=400),
                feature("Point", [600, 500], name="Met mast"),
            )
        }
    ).site
    assert area_km2(site.parcels) == pytest.approx(0.99)
    assert [(shape.kind, shape.setback_m) for shape in site.exclusions] == [("point", 400)]
    assert (len(site.roads), len(site.weak_soil)) == (1, 1)


def test_a_boundary_from_sides_or_from_a_table_of_corners():
    sides = geojson(feature("LineString", SQUARE[:3]), feature("LineString", SQUARE[2:]))
    assert area_km2(built({"a.geojson": sides}).site.parcels) == pytest.approx(1)
    corners = b"x,y\n0,0\n1000,0\n1000,1000\n0,1000\n"
    assert area_km2(built({"boundary.csv": corners}).site.parcels) == pytest.approx(1)


def test_a_self_crossing_exclusion_keeps_both_lobes():
    bow = [[0, 0], [200, 200], [200, 0], [0, 200], [0, 0]]
    data = geojson(feature("Polygon", [SQUARE]), feature("Polygon", [bow], name="No-go"))
    assert area_km2(built({"a.geojson": data}).site.exclusions) == pytest.approx(0.02)


def test_kml_folders_holes_and_loose_commas():
    def ring(points):
        text = "\n".join(f"{east}, {north}, 0" for east, north in on_map(points))
        return f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"

    found = built(
        {
            "a.kml": f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><Polygon>
            <outerBoundaryIs>{ring(SQUARE)}</outerBoundaryIs><innerBoundaryIs>{ring(POND)}</innerBoundaryIs>
            </Polygon></Placemark><Folder><name>Dwellings</name><Placemark><name>Mill</name>
            <Point><coordinates>-2.29,55.905</coordinates></Point></Placemark></Folder></Document></kml>""".encode()
        }
    )
    assert area_km2(found.site.parcels) == pytest.approx(0.99, abs=1e-5)
    assert [home.name for home in found.site.homes] == ["Mill"]
    assert any("until it is given a setback" in note for note in found.notes)


def test_a_windio_system_with_a_circle_and_a_layout():
    found = built(
        {
            "system.yaml": b"""
site:
  boundaries: {circle: {center: {x: 0, y: 0}, radius: 1300}}
  exclusions: {polygons: [{x: [0, 100, 0], y: [0, 0, 100]}]}
  energy_resource: !include elsewhere.yaml
wind_farm:
  layouts: [{coordinates: {x: [650., 1300.], y: [0, 0]}, turbine_types: [1, 0]}]
  turbine_types: {0: {name: Small, hub_height: 80}, 1: {name: Large, hub_height: 120}}
"""
        }
    )
    assert area_km2(found.site.parcels) == pytest.approx(np.pi * 1.3**2, rel=1e-4)
    assert area_km2(found.site.exclusions) == pytest.approx(0.005)
    assert [(t.x_m, t.type, t.hub_height_m) for t in found.turbines] == [
        (650, "Large", 120),
        (1300, "Small", 80),
    ]


def test_files_are_added_to_a_site_once_and_far_shapes_left_out():
    far = (np.array(POND) + 90_000).tolist()
    files = {"exclusions.geojson": geojson(feature("Polygon", [POND]), feature("Polygon", [far]))}
    found = built(files, built(files, SiteSettings()).site)
    assert (found.site.kind, len(found.site.exclusions)) == ("rectangle", 1)
    assert any("1 area over 30 km" in note for note in found.notes)
    with pytest.raises(InputError, match="no place on the map"):
        built({"t.csv": b"lat,lon\n55.9,-2.3\n55.91,-2.3"}, SiteSettings())


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.geojson", geojson(feature("LineString", SQUARE[:4])), "is open.*1,000 m apart"),
        (
            "a.geojson",
            geojson(feature("Polygon", [[[0, 0], [900, 900], [900, 0], [0, 800], [0, 0]]])),
            "crosses itself near",
        ),
        ("a.geojson", geojson(feature("Polygon", [[[0, 0], [900, 900], [0, 0]]])), "encloses no land"),
        ("a.geojson", geojson(feature("Polygon", [(np.array(SQUARE) * 500).tolist()])), "spans 500 km"),
        (
            "a.geojson",
            geojson(feature("Polygon", [[[0, 0], [1, None], [2, 2]]])),
            "not a pair of coordinates",
        ),
        ("a.geojson", geojson(feature("Point", [float("nan"), 1])), "not a pair of coordinates"),
        ("a.geojson", geojson(feature("Polygon", SQUARE)), "not a pair of coordinates"),
        ("a.geojson", geojson(), "no polygon, line or point"),
        ("a.geojson", b'{"type": "Polygon", ', "not valid JSON"),
        ("a.geojson", b"[" * 100_000, "not GeoJSON"),
        ("a.json", b'{"name": "a study"}', "not GeoJSON"),
        ("a.gpkg", b"SQLite format 3\0", "not a GeoPackage"),
        ("a.dwg", b"AC1032", "Export it as GeoPackage"),
        ("a.kml", b"", "is empty"),
        ("a.kml", b"<html></html>", "not KML"),
        ("a.kml", b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("a.yaml", b"boundaries: {polygons: [{x: [1, 2], y: [1]}]}", "same length"),
        ("a.yaml", b"site: !include site.yaml", "upload those"),
        ("a.shp", shapefile_parts("a", [SQUARE[::-1]], [POND[::-1]])["a.shp"][:-20], "damaged"),
        ("a.dbf", b"\x03", r"a\.shp is missing"),
        ("a.csv", b"speed,power\n1,2\n3,4\n", "holds turbine data"),
        ("a.csv", b"left,right\n1,2\n3,4\n", "no columns of positions"),
        ("a.csv", b"x,y\n100,200\n300,\n500,600\n", "row 2 has only one"),
        ("a.csv", b"lat,lon\n55.1,2.1\n55.2,2.2\n55.3,east\n55.4,2.4\n", "row 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(name, data, message):
    with pytest.raises(InputError, match=message):
        read_site(data, name)


@pytest.mark.parametrize(
    "text", ["foo", "EPSG:1", "EPSG:4978", "UTM 61N", "+proj=utm +zone=32 +nadgrids=own.gsb"]
)
def test_a_system_is_never_matched_loosely_or_read_from_a_file(text):
    with pytest.raises(InputError, match="not a known map coordinate system"):
        parse_crs(text)


def test_damaged_files_never_raise_anything_else():
    random = np.random.default_rng(0)
    files = shapefile_parts("a", [on_map(SQUARE[::-1], 32630)], crs=32630)
    refused = 0
    for name in ("a.shp", "a.dbf", "a.prj") * 60:
        data = bytearray(files[name])
        data[random.integers(len(data))] = random.integers(256)
        try:
            built({**files, name: bytes(data)})
        except InputError:
            refused += 1
    assert refused > 0
