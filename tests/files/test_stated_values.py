"""What a file states is used as what it is, or warned of. The right figures come from separate sums."""

import gzip
import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from ui.site.uploads import with_known_types

import engine
from engine.cli import main
from engine.errors import InputError
from engine.files.doubts import warnings_in
from engine.files.options import TurbineOptions
from engine.files.recognise import recognise
from engine.files.sites import read_site, read_site_files
from engine.files.sites.assembly import assemble
from engine.files.turbines.catalogue import entry_named
from engine.files.wind.long_term import corrected
from engine.files.wind.settings import wind_of
from engine.homes.sources import total_dba
from engine.questions.layout.at_homes import of_proposal
from engine.questions.layout.at_homes_files import proposal_among
from engine.questions.layout.solution import with_own_layout
from engine.study.homes import HomesSettings
from engine.study.wind import WindSettings
from tests.files.test_series import SPEEDS, read, table

FAULTS = Path(__file__).parent / "faults"
AT = "--at 52.8 17.3"
TURBINES = {"t.csv": (FAULTS / "turbines.csv").read_bytes()}


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(FAULTS)

    def run(command):
        status = main([*command.split(), "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else {"refused": printed.err + printed.out}

    return run


def pair(name, ending="csv"):
    return f"homes --layout {name}_turbines.{ending} --homes {name}_homes.{ending}"


def of_homes(found, key):
    return [home[key] for home in found["homes"]]


def said(found):
    return " ".join(found["warnings"])


# A stated value is not dropped.


def test_a_night_limit_binds(run):
    [home] = run(f"homes --layout turbines.csv --homes night_limit.csv {AT}")["homes"]
    assert (home["noise_limit_dba"], home["over_noise_limit"]) == (35, True)


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Noise limit night", "35"),
        ("IRW Nacht", "35"),
        ("Immissionsrichtwert", "35 dB(A)"),
        ("IRW Tag,IRW Nacht", "50,35"),
        ("Richtwert", "50/35"),
        ("Limit day (dB),Limit night (dB)", "45,35"),
    ],
)
def test_a_limit_binds_whatever_its_name(names, cells):
    found = proposal_among({"h.csv": f"name,x,y,{names}\nA,1300,250,{cells}\n".encode()}, TURBINES)
    [home] = found.site.homes
    assert (home.noise_limit_dba, home.night_limit_dba) == (
        (int(cells[:2]), 35) if "," in names else (35, None)
    )
    assert of_proposal(found.site, found.described, HomesSettings()).check.too_loud.tolist() == [True]
    assert not warnings_in(found.notes)


@pytest.mark.parametrize(
    ("of_turbines", "name"),
    [
        (False, "Grenzwert Lärm"),
        (False, "Allowed level"),
        (True, "Emission (dB)"),
        (True, "Sound power dB(Z)"),
        (True, "Tower (m)"),
        (True, "Wysokość"),
    ],
)
def test_a_telling_column_that_is_not_used_is_a_warning(of_turbines, name):
    odd, plain = {"a.csv": f"x,y,{name}\n0,0,99\n".encode()}, {"b.csv": b"x,y\n900,0\n"}
    found = proposal_among(plain, odd) if of_turbines else proposal_among(odd, plain)
    assert name in " ".join(warnings_in(found.notes))
    assert found.described[0].sound_power_dba is None


def test_a_clock_or_a_height_that_is_not_used_is_a_warning():
    by_day = read(table("date,Godzina,ws 80m (m/s)", "{t:%F},{t:%H},{v}"))
    assert any("“Godzina” looks like a time" in each for each in by_day.warnings)
    assert any(
        "“Messhöhe” looks" in each for each in read(table("time,Messhöhe,ws (m/s)", "{t},80,{v}")).warnings
    )


def test_models_in_kml_are_turbines_and_a_pylon_is_not(run):
    found = run("homes --layout model_turbines.kml --homes home_degrees.csv")
    assert of_homes(found, "nearest_turbine_m") == pytest.approx([608], abs=1)
    assert of_homes(found, "noise_dba") == pytest.approx([40], abs=1)
    assert "1 point not taken for a turbine" in said(found)


def test_a_layout_brings_its_octaves(run):
    found = run(f"homes --layout layout_octaves.csv --homes homes.csv {AT}")
    assert max(of_homes(found, "noise_dba")) == pytest.approx(44.2, abs=0.06)
    assert "assumed" not in said(found)


def test_numbered_columns_take_the_listed_heights(run):
    found = run("inspect lidar_numbered_heights.sta --height 100")
    assert (found["column"], found["direction_column"], found["prevailing_direction_deg"]) == (
        "Vhm3",
        "Azim3",
        270,
    )
    assert found["mean_speed_ms"] == pytest.approx(7.16, abs=0.005)
    assert run("inspect lidar_numbered_heights.sta --height 40")["mean_speed_ms"] == pytest.approx(
        5.70, abs=0.005
    )


def test_an_airport_measures_at_10_m(run):
    assert run("inspect airport_no_height.csv")["height_m"] == 10


@pytest.mark.parametrize(
    ("file", "names", "counts"),
    [
        ("proposal_homes.csv", "My house,Church Farm,Old School", {"home": 3}),
        ("homes.csv", "Wood End,Lake View,Boundary Farm,Mast Lane 2", {"home": 4}),
        ("Immissionsorte.csv", "Kirche,Church,T1", {"home": 3}),
        ("list.csv", "Church Farm,Wood End,Lake View", {"home": 3}),
        ("list.csv", "House 1,The Old Mill,T1,T2", {"home": 2, "turbine": 2}),
        ("turbines.csv", "Church Farm,Manor House,Wood", {"turbine": 3}),
        ("turbines.csv", "A1,A2,Met mast,House 1", {"turbine": 2, "ignored": 1, "home": 1}),
        ("turbines and homes.csv", "T1,House 1", {"turbine": 1, "home": 1}),
    ],
)
def test_what_a_file_is_said_to_be_outranks_its_names(file, names, counts):
    rows = (f"{name},{500 * row},0" for row, name in enumerate(names.split(",")))
    found = read_site_files({file: "\n".join(["name,x,y", *rows]).encode()})
    assert found.counts == counts
    assert bool(warnings_in(found.notes)) == ("ignored" in counts)


def test_a_proposal_is_scored_with_its_own_model():
    files = {name: (FAULTS / name).read_bytes() for name in ("proposal_turbines.csv", "proposal_homes.csv")}
    found = assemble(read_site_files(files).groups)
    study, turbines = with_known_types(engine.example("invented-project"), found)
    scored = with_own_layout(study.changed_at("layout.site", found.site), turbines).layout.result
    assert {(each.type, each.hub_height_m) for each in scored.turbines} == {("V162/6200", 166)}
    assert len(found.site.homes) == 3


@pytest.mark.parametrize(
    ("model", "rotor_m", "expected"),
    [
        ("Nordex N163/5.7", None, ("N163/5700", "library")),
        ("Siemens Gamesa SG 7.0-170", 170, ("SG170/7000", "library")),
        ("ENERCON E-82 E2 2300 kW", 82, ("E-82/2300", "library")),
        ("V162-7.2 MW", 162, ("V162-7.2 MW", "modelled")),
        ("V162", 162, None),
        ("Mystery 5.0", None, None),
    ],
)
def test_a_model_is_matched_by_rotor_and_rating_or_not_at_all(model, rotor_m, expected):
    entry = entry_named(model, rotor_m, None)
    assert (entry and (entry.name, entry.kind)) == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "x,y,name\n0,0,A\n,,B\n500,0,C\n"),
        ("a.csv", "x,y\n0,0\n500,0\n900,k.A.\n0,500\n0,900\n"),
        (
            "a.kml",
            "<kml><Placemark/><Placemark><Point><coordinates>9,52</coordinates></Point></Placemark></kml>",
        ),
        (
            "a.geojson",
            '{"type":"FeatureCollection","features":[{"type":"Feature","geometry":null},'
            '{"type":"Feature","geometry":{"type":"Point","coordinates":[9.1,52.1]}}]}',
        ),
    ],
)
def test_a_dropped_row_is_a_warning(name, text):
    [warning] = warnings_in(read_site(text.encode(), name).notes)
    assert "without a position" in warning


# Coordinates make sense.


def test_x_is_north_where_the_system_says_so(run):
    found = run(pair("x_is_north_poland"))
    assert of_homes(found, "shadow_hours_per_year") == pytest.approx([67.3, 0, 103.7], abs=1)
    assert "X was taken as north" in said(found)


def test_feet_are_found_by_the_place(run):
    found = run(pair("feet_no_prj", "shp") + " --at 36.2 -76.5")
    assert max(of_homes(found, "noise_dba")) == pytest.approx(41.1, abs=0.06)
    assert "in feet" in said(found)
    assert "--at is not used" not in said(found)
    assert "in feet" in said(run(pair("feet_no_prj", "shp") + " --without-place"))


@pytest.mark.parametrize("name", ["two_utm_zones", "zone_prefix"])
def test_zones_in_a_column_or_before_the_easting(run, name):
    found = run(pair(name))
    assert max(of_homes(found, "noise_dba")) == pytest.approx(41.1, abs=0.06)
    if name == "two_utm_zones":
        assert of_homes(found, "shadow_hours_per_year") == pytest.approx([67.2, 0, 104.2], abs=1)


def test_degrees_across_the_antimeridian_or_far_apart(run):
    assert run("inspect antimeridian.geojson")["area_km2"] == pytest.approx(18.877, abs=0.002)
    assert "200 km" in run("inspect wide_degrees.geojson")["refused"]


def test_unsorted_ids_are_no_coordinates(run):
    found = run("homes --layout turbines_degrees.csv --homes homes_ids_unsorted.csv")
    assert len(found["homes"]) == 6
    assert found["homes"][0]["nearest_turbine_m"] == pytest.approx(608, abs=1)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("N (SWEREF99 TM);E (SWEREF99 TM)\n6580000;511000\n", "EPSG:3006"),
        ("# CRS: NAD83 / Texas North Central (ftUS)\nEasting,Northing\n2000000,7000000\n", "EPSG:2276"),
        ("RW,HW,CRS\n530100,6010200,ETRS89 / UTM zone 32N\n", "EPSG:25832"),
        ("Easting,Northing,Zone\n511000,6280000,55H\n", "EPSG:32755"),
        ("Easting,Northing,Zone\n511000,4100000,33S\n", "EPSG:32633"),
    ],
)
def test_a_system_by_its_name_or_its_band_of_latitude(text, crs):
    found = read_site(text.encode(), "a.csv")
    assert (found.groups[0].crs, warnings_in(found.notes)) == (crs, ())


def test_a_site_outside_its_system_is_never_accepted_quietly():
    near = read_site(b"Easting,Northing,EPSG\n1300000,5800000,32632\n", "a.csv")
    assert "outside the area" in warnings_in(near.notes)[0]
    with pytest.raises(InputError, match="outside the area"):
        read_site(b"Easting,Northing,EPSG\n200000,100000,3006\n", "a.csv")


# A quantity is what its label says.

OCTAVES_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
OCTAVES_DBA = np.array([86, 94, 98, 100.5, 100, 98, 94, 86])
# IEC 61672-1's table.
A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])
C_WEIGHTS = np.array([-0.8, -0.2, 0, 0, 0, -0.2, -0.8, -3.0])


def test_thirds_are_added_up(run):
    assert run("inspect third_octaves.csv")["turbines"][0]["sound_power_dba"] == pytest.approx(
        106.0, abs=0.05
    )


@pytest.mark.parametrize(
    ("title", "name", "levels", "is_warned"),
    [
        ("", "LWA_{}", OCTAVES_DBA, False),
        ("", "{} Hz dB(Z)", OCTAVES_DBA - A_WEIGHTS, False),
        ("", "Lw {} Hz (dB lin)", OCTAVES_DBA - A_WEIGHTS, False),
        ("", "{}Hz [dBC]", OCTAVES_DBA - A_WEIGHTS + C_WEIGHTS, False),
        ("# Unweighted levels\n", "{} Hz", OCTAVES_DBA - A_WEIGHTS, False),
        ("", "{} Hz", OCTAVES_DBA - A_WEIGHTS, True),
    ],
)
def test_bands_become_a_weighted_in_catalogues_and_layouts(title, name, levels, is_warned):
    names, cells = ",".join(map(name.format, OCTAVES_HZ)), ",".join(f"{level:.1f}" for level in levels)
    listed = f"{title}name,rated power (MW),rotor (m),{names}\nA,5,150,{cells}\n"
    reading = recognise(listed.encode(), "a.csv").turbines(TurbineOptions())
    placed = assemble(read_site_files({"a.csv": f"{title}x,y,{names}\n0,0,{cells}\n".encode()}).groups)
    for turbine, warnings in (
        (reading.entries[0], reading.warnings),
        (placed.described[0], warnings_in(placed.notes)),
    ):
        assert turbine.sound_octaves_dba == pytest.approx(OCTAVES_DBA, abs=0.1)
        assert total_dba(np.array(turbine.sound_octaves_dba)) == pytest.approx(106, abs=0.1)
        assert bool(warnings) == is_warned


def test_bands_with_units_in_their_cells_or_with_one_missing():
    names, cells = (
        ",".join(f"{hertz} Hz" for hertz in OCTAVES_HZ),
        ",".join(f"{level} dB" for level in OCTAVES_DBA),
    )
    text = f"x,y,{names}\n0,0,{cells}\n500,0,{cells.replace('100.0 dB', '#REF!')}\n"
    found = assemble(read_site_files({"a.csv": text.encode()}).groups)
    assert found.described[0].sound_octaves_dba == tuple(OCTAVES_DBA)
    assert found.described[1].sound_octaves_dba == pytest.approx(OCTAVES_DBA, abs=0.2)
    assert "filled in" in warnings_in(found.notes)[0]


def test_the_open_air_gives_the_density(run):
    assert run("inspect lidar_case_temperature.csv")["air_density_kg_m3"] == pytest.approx(1.249, abs=0.001)


def test_other_quantities_are_no_wind(run):
    assert "highest level is 106 dB" in run("inspect sound_table.csv")["refused"]
    assert "cannot tell" in run("inspect rain_and_temperature.csv")["refused"]
    with pytest.raises(InputError, match="by wind speed"):
        read("wind speed,rpm\n" + "".join(f"{speed},{min(speed, 12)}\n" for speed in range(3, 26)))
    with pytest.raises(InputError, match="cannot tell"):
        read(table("time,A,B", "{t},{v},{v}"), "temperatures.csv")


def test_overlapping_parcels_are_one_boundary(run):
    found = run("inspect overlapping_parcels.geojson")
    assert (found["counts"], round(found["area_km2"], 2)) == ({"boundary": 2}, 7.03)


# A reference is checked as a record is.


def long_term(site, reference):
    return corrected(wind_of(read(site), "a", WindSettings()), reference, "reference.csv").long_term


def test_a_dead_year_is_left_out(run):
    found = run("inspect site_2019.csv --long-term reference_dead_year.csv.gz")
    assert found["long_term"]["mean_speed_ms"] == pytest.approx(7.20, abs=0.02)
    assert "dead sensor" in said(found)


@pytest.mark.parametrize("seed", range(6))
def test_a_break_is_found_and_weather_is_not_one(seed):
    random, days = np.random.default_rng(seed), np.arange(15 * 365)
    speeds = 8 * random.weibull(3, len(days)) * (1 + 0.2 * np.cos(days / 58.13))
    speeds *= np.repeat(random.normal(1, 0.03, 15), 365)

    def text(values, first=0):
        rows = (
            f"{date(2005, 1, 1) + timedelta(first + day)},{value:.2f}" for day, value in enumerate(values)
        )
        return "\n".join(["time,wind speed 100 m (m/s)", *rows]).encode()

    site = text(speeds[-365:], len(days) - 365)
    assert not long_term(site, text(speeds)).warnings
    [warning] = long_term(site, text(speeds * np.where(days < 6 * 365, 0.8, 1))).warnings
    assert "break: from about 201" in warning
    faint = np.where((days > 400) & (days < 800), random.uniform(0, 0.5, len(days)), speeds)
    assert long_term(site, text(faint)).mean_speed_ms == pytest.approx(speeds.mean(), rel=0.02)


def test_monthly_components_are_no_mean_speed(run):
    assert "opposite sides cancel" in said(run("inspect site_2020.csv --long-term reference_monthly_uv.csv"))
    lines = (FAULTS / "reference_monthly.csv").read_text().splitlines()
    both = ["time,si10 (m/s),u100,v100", *(f"{line},1.5,{row % 3}.1" for row, line in enumerate(lines[1:]))]
    found = long_term((FAULTS / "site_2020.csv").read_bytes(), "\n".join(both).encode())
    assert found.mean_speed_ms == pytest.approx(7.27, abs=0.02)


# Refusals are few, and name the cause.


def test_a_record_with_gaps_is_corrected_or_blamed(run):
    found = run("inspect site_2020_gaps.csv --long-term reference_monthly.csv")
    assert found["long_term"]["mean_speed_ms"] == pytest.approx(7.27, abs=0.08)
    header, *rows = (FAULTS / "site_2020.csv").read_text().splitlines()
    sparse = "\n".join([header, *(row for number, row in enumerate(rows) if number % 10 < 5)])
    with pytest.raises(InputError, match="the record has too many gaps"):
        long_term(sparse, (FAULTS / "reference_monthly.csv").read_bytes())


def test_fields_that_are_listed_above_the_table(run):
    found = run("inspect sodar_spaces_and_commas.txt")
    assert (round(found["mean_speed_ms"], 2), found["height_m"]) == (7.16, 100)
    assert read(table("Station: North mast", "{t},{v},{d},{v},{d}")).series.speeds_ms.tolist() == SPEEDS
    with pytest.raises(InputError, match="no header row"):
        read(table("Station: North mast", "{t},{d},{d},-5,-5"))


def test_a_drawing_and_a_geopackage_from_other_programs(run):
    assert run("inspect boundary.dxf")["area_km2"] == pytest.approx(3)
    found = read_site(gzip.decompress((FAULTS / "boundary.gpkg.gz").read_bytes()), "boundary.gpkg")
    assert found.counts == {"boundary": 1}
    assert found.area_km2 == pytest.approx(3, rel=0.002)


def test_a_cell_of_day_and_night_gives_the_louder():
    found = assemble(read_site_files({"a.csv": (FAULTS / "register_sound_cells.csv").read_bytes()}).groups)
    assert [turbine.sound_power_dba for turbine in found.described] == [105.5, 105.5]


def register(count, span_deg):
    random = np.random.default_rng(0)
    rows = [
        f"{lat:.5f},{lon:.5f},100,90,104"
        for lat, lon in random.uniform(-0.5, 0.5, (count, 2)) * span_deg + (52, 9)
    ]
    odd = ["52.001,9,see permit,90,104", "52.002,9,100,90,1040", "52.003,9,10,90,104", "0,0,100,90,104"]
    return {"register.csv": "\n".join(["lat,lon,hub height,rotor,sound power", *odd, *rows]).encode()}


@pytest.mark.parametrize(("count", "span_deg"), [(25_000, 6), (900, 0.1)])
def test_a_register_gives_the_turbines_near_the_site_despite_odd_cells(count, span_deg):
    files = register(count, span_deg)
    found = proposal_among({"h.csv": b"lat,lon\n52,9\n"}, files)
    north, east = np.loadtxt(files["register.csv"].decode().splitlines()[1:], delimiter=",", usecols=(0, 1)).T
    near = np.sum(np.hypot(111_270 * (north - 52), 68_680 * (east - 9)) < 10_000)
    assert len(found.described) == pytest.approx(min(near, 400), abs=1)
    assert [(each.hub_height_m, each.sound_power_dba) for each in found.described[:3]] == [
        (None, 104),
        (100, None),
        (None, 104),
    ]
    assert len(warnings_in(found.notes)) == 4
    assert read_site(files["register.csv"], "register.csv").counts == {"turbine": count + 4}
