import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from PIL import Image, TiffImagePlugin
from pyproj import Transformer

from engine.errors import InputError
from engine.files.elevation.formats import read_elevation_files
from engine.project.geography import site_around, to_degrees
from engine.project.site import elevation_of
from engine.questions.layout.ground import with_elevation
from engine.questions.place import study_of

STUDY = study_of(site_around(50.5, 10.5, 200))
SITE = STUDY.at("layout.site")
SPOTS = np.array([(0.0, 0.0), (400, -300), (-650, 500), (3000, 2000)])
STEPS = {4326: 1 / 1800, 32632: 30.0, 25832: 10.0, 3857: 45.0}


def hills_m(longitudes, latitudes):
    return 500 + 80 * np.sin(60 * (longitudes - 10.49)) * np.cos(110 * (latitudes - 50.505))


def grid(epsg, reach_m=4500, east_deg=0.0):
    """Heights from the north-west, that cell's outer corner, and the step."""
    to_file, step = Transformer.from_crs(4326, epsg, always_xy=True), STEPS[epsg]
    across, up = reach_m / 71_000, reach_m / 111_000
    xs, ys = to_file.transform([10.5 + east_deg - across, 10.5 + east_deg + across], [50.5 - up, 50.5 + up])
    x, y = np.meshgrid(np.arange(*xs, step), np.arange(ys[1], ys[0], -step))
    return hills_m(*to_file.transform(x, y, direction="INVERSE")), (xs[0] - step / 2, ys[1] + step / 2), step


def esri(heights, corner, step):
    rows, columns = heights.shape
    head = f"ncols {columns}\nnrows {rows}\nxllcorner {corner[0]}\nyllcorner {corner[1] - rows * step}\n"
    file = io.BytesIO()
    np.savetxt(file, heights, "%.1f", header=f"{head}cellsize {step}\nNODATA_value -9999", comments="")
    return file.getvalue()


def geotiff(heights, corner, step, epsg, kind=np.float32, more_keys=(), facts="", **options):
    tags, file = TiffImagePlugin.ImageFileDirectory_v2(), io.BytesIO()
    keys = [1024, 0, 1, 2, 2048, 0, 1, epsg] if epsg == 4326 else [1024, 0, 1, 1, 3072, 0, 1, epsg]
    keys += more_keys
    for tag, form, value in (
        (33550, 12, (step, step, 0.0)),
        (33922, 12, (0.0, 0.0, 0.0, *map(float, corner), 0.0)),
        (34735, 3, (1, 1, 0, len(keys) // 4, *keys)),
    ):
        tags[tag], tags.tagtype[tag] = value, form
    if facts:
        tags[42112], tags.tagtype[42112] = facts, 2
    Image.fromarray(heights.astype(kind)).save(file, "TIFF", tiffinfo=tags, **options)
    return file.getvalue()


def read(files, study=STUDY, **options):
    site = with_elevation(study, files, **options).at("layout.site")
    return elevation_of(site).at(*SPOTS.T), " ".join(site.ground.elevation.warnings)


RIGHT = pytest.approx(hills_m(*to_degrees(SITE, SPOTS).T[::-1]), abs=0.6)


@pytest.mark.parametrize("epsg", STEPS)
def test_one_ground_reads_the_same_from_a_geotiff_in_any_system(epsg):
    assert read({"dem.tif": geotiff(*grid(epsg), epsg, compression="tiff_lzw")}) == (RIGHT, "")


def test_esri_ascii_in_degrees_or_in_a_zone_that_it_does_not_name():
    assert read({"dem.asc": esri(*grid(4326))}) == (RIGHT, "")
    heights, said = read({"dem.asc": esri(*grid(32632))})
    assert heights == RIGHT
    assert "UTM zone 32N" in said
    mercator = {"dem.asc": esri(*grid(3857))}
    with pytest.raises(InputError, match="names no coordinate system"):
        read(mercator)
    assert read(mercator, crs="EPSG:3857") == (RIGHT, "")


def test_a_zipped_hgt_tile_and_two_halves():
    longitudes, latitudes = np.meshgrid(np.linspace(10, 11, 1201), np.linspace(51, 50, 1201))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("N50E010.hgt", hills_m(longitudes, latitudes).round().astype(">i2").tobytes())
    assert read({"tile.zip": packed.getvalue()}) == (RIGHT, "")
    heights, (west, north), step = grid(32632)
    halves = {
        "west.tif": geotiff(heights[:, :140], (west, north), step, 32632),
        "east.tif": geotiff(heights[:, 140:], (west + 140 * step, north), step, 32632),
    }
    assert read(halves) == (RIGHT, "")


def test_feet_are_converted_where_anything_shows_them():
    heights, corner, step = grid(32632)
    feet = heights / 0.3048
    assert read({"dem.tif": geotiff(feet, corner, step, 32632, more_keys=[4099, 0, 1, 9002])}) == (RIGHT, "")
    unstated = {"dem.tif": geotiff(feet, corner, step, 32632)}
    assert read(unstated, unit_m=0.3048) == (RIGHT, "")
    found, said = read(unstated, STUDY.changed_at("layout.site.altitude_m", 510))
    assert found == RIGHT
    assert "taken as feet" in said
    assert "no mountain" in read({"dem.tif": geotiff(feet + 9000, corner, step, 32632)})[1]


def test_small_holes_are_filled_and_large_ones_refused():
    heights, corner, step = grid(32632)
    row, column = np.array(heights.shape) // 2
    heights[row - 3 : row + 3, column - 3 : column + 3] = -9999
    found, said = read({"dem.asc": esri(heights, corner, step)})
    assert found == pytest.approx(RIGHT.expected, abs=2)
    assert "filled in" in said
    heights[:row] = np.nan
    with pytest.raises(InputError, match=r"no heights for \d\d% of the land"):
        read({"dem.tif": geotiff(heights, corner, step, 32632)})


def test_an_elevation_that_hugs_the_land_is_warned_of():
    assert "less than 2 km beyond" in read({"dem.tif": geotiff(*grid(32632, 1000), 32632)})[1]


HEADER = b"ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 50\n"


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("far.tif", lambda: geotiff(*grid(32632, east_deg=0.5), 32632), "misses all of the land"),
        ("half.tif", lambda: geotiff(*grid(4326, east_deg=4500 / 71_000), 4326), r"misses \d\d% of the land"),
        ("shade.tif", lambda: geotiff(*grid(32632), 32632, np.uint8), "is a picture"),
        ("cut.tif", lambda: geotiff(*grid(32632), 32632)[:5000], "damaged"),
        ("short.asc", lambda: HEADER + b"1 2 3 4", "holds 4 heights"),
        ("words.asc", lambda: HEADER + b"1 2 3 four 5 6 7 8 9", "heights"),
        ("huge.asc", lambda: HEADER.replace(b" 3", b" 9000") + b"1", "13,000,000"),
        ("flat.asc", lambda: HEADER.replace(b"50", b"0") + b"1 " * 9, "cell size above zero"),
        ("renamed.hgt", lambda: bytes(50), "lost its position"),
        ("wind.csv", lambda: b"speed\n5\n", "not an elevation"),
    ],
)
def test_what_cannot_be_mended_is_refused_by_name(name, make, words):
    with pytest.raises(InputError, match=words) as refusal:
        read({name: make()})
    assert name in str(refusal.value)


def test_a_compressed_big_endian_tiff_is_refused():
    data = geotiff(np.full((4, 4), 300), (0, 0), 30.0, 32632, ">u2")
    uncompressed = bytes.fromhex("0103 0003 00000001 0001")
    assert read_elevation_files({"big.tif": data})[0].values.max() == 300
    with pytest.raises(InputError, match="big-endian"):
        read_elevation_files({"big.tif": data.replace(uncompressed, uncompressed[:-1] + b"\x05")})


@pytest.mark.parametrize(
    ("name", "epsg", "centre", "highest"),
    [
        ("degrees_float32.tif", 4326, (-113.747758, 44.029833), 3627.92),
        ("utm_big_butte.tif", 32612, (332021.984291, 4811252.115724), 2301),
        ("utm_with_nodata.tif", 32612, (279785, 4878165), 3602.77),
    ],
)
def test_real_geotiffs_lie_where_gdal_puts_them(shared, name, epsg, centre, highest):
    [file] = read_elevation_files({name: (shared / "terrain/data/elevation" / name).read_bytes()})
    north = file.first[1] + file.step[1] * (len(file.values) - 1)
    assert (file.crs, file.values.max()) == (f"EPSG:{epsg}", pytest.approx(highest, abs=0.01))
    assert (file.first[0], north) == pytest.approx(centre, abs=1e-5)


def test_real_files_through_the_command(windplan, shared, tmp_path):
    folder = shared / "terrain/data/elevation"
    flags = ("--points", folder / "penmanshiel_turbines.csv", "--height", 59, "--json")
    found = pd.DataFrame(windplan("terrain", folder / "N55W003.hgt.zip", *flags).json["points"])
    assert (found.ground_m - pd.read_csv(flags[1]).elevation).abs().max() < 4
    assert "64-bit floats" in windplan("terrain", folder / "degrees_float64.tif", *flags).err
    (tmp_path / "top.csv").write_text("x,y\n264058.9,6505891\n")
    [top] = windplan(
        "terrain", folder / "ridge_with_blanks.grd", "--points", tmp_path / "top.csv", *flags[2:]
    ).json["points"]
    assert top["ground_m"] == pytest.approx(600, abs=8)


def test_heights_with_a_scale_or_an_offset_are_refused():
    def stored(scale, offset):
        facts = f'<Item role="scale">{scale}</Item><Item role="offset">{offset}</Item>'
        return {"dem.tif": geotiff(np.full((4, 4), 30), (0, 0), 30.0, 32632, facts=facts)}

    assert read_elevation_files(stored("1.0", "0"))[0].values.max() == 30
    for scale, offset in (("10", "0"), ("0.1", "0"), ("1", "-100")):
        with pytest.raises(InputError, match="a scale or an offset"):
            read_elevation_files(stored(scale, offset))
