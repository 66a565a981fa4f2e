"""Real files, against geodesic lengths and areas that no projection of ours has touched."""

import csv
import io
import itertools
import zipfile

import numpy as np
import pytest
import shapefile
from pyproj import Geod, Transformer

from engine.files.sites import read_site, read_site_files
from engine.files.sites.assembly import area_km2, assemble

EARTH = Geod(ellps="WGS84")


def files_in(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def kohala_degrees(folder):
    corners = np.array(shapefile.Reader(folder / "Boundary").shape(0).points)
    return Transformer.from_crs(3395, 4326, always_xy=True).transform(*corners.T)


def test_a_mercator_boundary_has_its_area_on_the_ground(shared):
    folder = shared / "samples/sites/kohala"
    site = assemble(read_site_files(files_in(folder)).groups).site
    geodesic_km2 = abs(EARTH.polygon_area_perimeter(*kohala_degrees(folder))[0]) / 1e6
    assert area_km2(site.parcels) == pytest.approx(geodesic_km2, rel=1e-6)
    # The file's own attribute, worked out on a sphere. In Mercator metres the area is 13% larger.
    assert area_km2(site.parcels) == pytest.approx(1.620072, rel=0.006)
    assert len(site.exclusions) == 1


def test_a_layout_in_unnamed_utm_meets_a_mercator_boundary(shared):
    folder = shared / "samples/sites/kohala"
    found = assemble(read_site_files(files_in(folder)).groups)
    turbine = Transformer.from_crs(32605, 4326, always_xy=True).transform(202059, 2242844)
    longitudes, latitudes = kohala_degrees(folder)
    bearing, _, distance_m = EARTH.inv(longitudes[0], latitudes[0], *turbine)
    east, north = np.subtract(
        (found.turbines[0].x_m, found.turbines[0].y_m), found.site.parcels[0].points_m[0]
    )
    assert len(found.turbines) == 12
    assert np.hypot(east, north) == pytest.approx(distance_m, abs=0.01)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(bearing, abs=0.01)
    assert any("UTM zone 5N" in note and "assumed" in note for note in found.notes)


def test_a_zipped_shapefile_equals_its_loose_parts(shared):
    parts = {n: data for n, data in files_in(shared / "samples/sites/kohala").items() if ".txt" not in n}
    packed = zipped({"readme.txt": b"Licence", **{f"gis/{name}": data for name, data in parts.items()}})
    assert assemble(read_site_files({"a.zip": packed}).groups) == assemble(read_site_files(parts).groups)


@pytest.mark.parametrize("as_kmz", [False, True])
def test_kml_exclusions_are_told_from_the_boundary_by_name(shared, as_kmz):
    data = (shared / "samples/sites/kml/layout_example.kml").read_bytes()
    read = read_site(zipped({"doc.kml": data}), "a.kmz") if as_kmz else read_site(data, "a.kml")
    assert read.counts == {"boundary": 1, "exclusion": 52}
    geodesic_km2 = abs(EARTH.polygon_area_perimeter(*read.groups[0].points.T)[0]) / 1e6
    assert area_km2(assemble(read.groups).site.parcels) == pytest.approx(geodesic_km2, rel=1e-6)
    assert any("is open" in note for note in read.notes)
    assert any("self-crossing" in note for note in read.notes)


def test_turbines_in_degrees_keep_their_distances_types_and_heights(shared):
    path = shared / "samples/sites/coordinates/Penmanshiel_WT_static.csv"
    rows = [row for row in csv.DictReader(path.read_text().splitlines()) if row["Latitude"]]
    turbines = assemble(read_site(path.read_bytes(), path.name).groups).turbines
    assert [(turbine.type, turbine.hub_height_m) for turbine in turbines] == [("MM82", 59)] * 14
    for (a, row_a), (b, row_b) in itertools.combinations(zip(turbines, rows, strict=True), 2):
        ends = [float(row[axis]) for row in (row_a, row_b) for axis in ("Longitude", "Latitude")]
        assert np.hypot(a.x_m - b.x_m, a.y_m - b.y_m) == pytest.approx(EARTH.inv(*ends)[2], abs=0.001)


def test_windio_keeps_its_five_parcels_and_its_own_metres(shared):
    path = shared / "samples/sites/windio/IEA37_case_study_4_energy_site.yaml"
    site = assemble(read_site(path.read_bytes(), path.name).groups).site
    assert [len(parcel.points_m) - 1 for parcel in site.parcels] == [18, 8, 6, 3, 5]
    assert site.parcels[0].points_m[0] == (10363.8, 6490.3)
