"""Synthetic files in the forms of ERA5 and NEWA, and an old Excel workbook."""

import io
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file

from engine.errors import InputError
from tests.files.test_series import DIRECTIONS, SPEEDS, TIMES, assert_is_the_record, read

SECONDS = np.array(TIMES, "datetime64[s]").astype(np.int64)
U, V = (-np.array(SPEEDS) * part(np.radians(DIRECTIONS)) for part in (np.sin, np.cos))
ON_GRID = ("valid_time", "latitude", "longitude")
# The middle point has the record itself.
FACTORS = np.array([[0.5, 0.6, 0.7], [0.8, 1, 0.9], [1.1, 1.2, 1.3]])
ERA5 = {
    "valid_time": (
        ("valid_time",),
        SECONDS,
        {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"},
    ),
    "latitude": (("latitude",), [52.5, 52.25, 52.0], {}),
    "longitude": (("longitude",), [358.75, 359.0, 359.25], {}),
    "u100": (
        ON_GRID,
        U[:, None, None] * FACTORS,
        {"units": "m s**-1", "long_name": "100 metre U wind component"},
    ),
    "v100": (ON_GRID, V[:, None, None] * FACTORS, {"units": "m s**-1"}),
    "i10fg": (ON_GRID, np.full((96, 3, 3), 30.0), {"units": "m s**-1"}),
    "t2m": (ON_GRID, np.full((96, 3, 3), 280.0), {"units": "K"}),
    "sp": (ON_GRID, np.full((96, 3, 3), 95_000.0), {"units": "Pa"}),
}


def version_4(variables, then=lambda file: None):
    saved = io.BytesIO()
    with h5py.File(saved, "w") as file:
        for name, (dimensions, values, attributes) in variables.items():
            array = file.create_dataset(name, data=values, compression="gzip" if dimensions else None)
            array.attrs.update({key: np.bytes_(value) for key, value in attributes.items()})
            if dimensions == (name,):
                array.make_scale(name)
            for axis, dimension in enumerate(dimensions if dimensions != (name,) else ()):
                array.dims[axis].attach_scale(file[dimension])
        then(file)
    return saved.getvalue()


def assert_has_the_wind(reading):
    assert reading.series.speeds_ms == pytest.approx(SPEEDS, abs=2e-3)
    assert reading.series.directions_deg == pytest.approx(DIRECTIONS, abs=0.1)
    assert reading.series.times.tolist() == TIMES
    assert (reading.height_m, reading.basis, reading.series.utc_offset_minutes) == (100, "reanalysis", 0)
    assert not reading.unit_is_assumed


def test_era5_in_its_zip_at_the_middle_or_a_chosen_point():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("accum.nc", version_4({name: ERA5[name] for name in (*ON_GRID, "sp")}))
        archive.writestr("instant.nc", version_4(ERA5))
    reading = read(saved.getvalue(), "download.zip")
    assert_has_the_wind(reading)
    assert (reading.series.latitude_deg, reading.series.longitude_deg, len(reading.sites)) == (52.25, -1, 9)
    assert reading.air.density_kg_m3 == pytest.approx(95_000 / 287.05 / 280, abs=0.002)
    assert any("9 points" in warning for warning in reading.warnings)
    chosen = read(version_4(ERA5), "a.nc", site="52.04, -0.8")
    assert chosen.mean_speed_ms == pytest.approx(1.3 * np.mean(SPEEDS), abs=1e-3)


def test_classic_era5_is_packed_and_has_two_versions():
    saved = io.BytesIO()
    file = netcdf_file(saved, "w", version=2)
    for name, values in (
        ("time", (SECONDS + 2_208_988_800) // 3600),
        ("expver", [1, 5]),
        ("latitude", [52]),
        ("longitude", [9]),
    ):
        file.createDimension(name, None if name == "time" else len(values))
        file.createVariable(name, "i", (name,))[:] = values
    file.variables["time"].units = "hours since 1900-01-01 00:00:00.0"
    for name, values in (("u100", U), ("v100", V)):
        packed = np.full((96, 2, 1, 1), -32767, np.int16)
        packed[:50, 0, 0, 0], packed[50:, 1, 0, 0] = np.split(np.round((values - 2) / 0.001), [50])
        variable = file.createVariable(name, "h", ("time", "expver", "latitude", "longitude"))
        variable[:] = packed
        variable.scale_factor, variable.add_offset, variable.missing_value = 0.001, 2.0, np.int16(-32767)
        variable.units = "m s**-1"
    file.flush()
    data = saved.getvalue()
    file.close()
    assert_has_the_wind(read(data, "era5.nc"))
    with pytest.raises(InputError, match="damaged"):
        read(data[:-100], "era5.nc")


def test_newa_has_several_heights_at_one_point():
    heights = np.array([50.0, 100.0, 150.0])
    data = version_4(
        {
            "time": (
                ("time",),
                (SECONDS - 599_616_000) // 60,
                {"units": "minutes since 1989-01-01T00:00:00"},
            ),
            "height": (("height",), heights, {"units": "m"}),
            "XLAT": ((), 55.5, {}),
            "XLON": ((), 8.25, {}),
            "WS": (("time", "height"), np.outer(SPEEDS, (heights / 100) ** 0.2), {"units": "m s-1"}),
            "WD": (("time", "height"), np.add.outer(DIRECTIONS, [-5, 0, 5]), {"units": "degree"}),
        }
    )
    reading = read(data, "mesoscale-ts.nc")
    assert_has_the_wind(reading)
    assert reading.series.latitude_deg == 55.5
    assert read(data, "a.nc", height_m=50).mean_speed_ms == pytest.approx(
        np.mean(SPEEDS) * 0.5**0.2, abs=1e-3
    )


def test_no_other_file_is_opened(tmp_path):
    other = tmp_path / "other.nc"
    other.write_bytes(version_4(ERA5))
    axes = {name: ERA5[name] for name in ON_GRID}

    def linked(file):
        file["u100"], file["v100"] = (h5py.ExternalLink(other, name) for name in ("u100", "v100"))

    def stored_outside(file):
        file.create_dataset("WS", (96,), "f8", external=[(other, 0, 768)])

    def virtual(file):
        layout = h5py.VirtualLayout((96, 3, 3), "f8")
        layout[:] = h5py.VirtualSource(other, "u100", (96, 3, 3))
        file.create_virtual_dataset("WS", layout)

    for change, cause in (
        (linked, "no record of the wind"),
        (stored_outside, "another file"),
        (virtual, "another file"),
    ):
        with pytest.raises(InputError, match=cause):
            read(version_4(axes, change), "a.nc")


def test_a_small_file_cannot_unpack_past_the_limit():
    def endless(file):
        file.create_dataset("time", (10**10,), "f8", chunks=(1000,)).attrs["units"] = "hours since 2000-01-01"

    with pytest.raises(InputError, match="too large"):
        read(version_4({}, endless), "a.nc")


def test_an_old_workbook():
    data = (Path(__file__).parent / "faults" / "mast.xls").read_bytes()
    assert_is_the_record(read(data, "mast.xls"))
    with pytest.raises(InputError, match="no sheet “Hidden”"):
        read(data, "mast.xls", sheet="Hidden")
