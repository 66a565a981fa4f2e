"""A layout leaves in the coordinates that it came in, and can be read again."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from engine.files.sites import read_site_files
from engine.files.sites.assembly import assemble
from engine.questions.layout.appraisal import answer
from engine.questions.layout.export import layout_csv, layout_geojson
from engine.questions.layout.solution import score_start
from engine.study.examples import example

NAME = "=1+1"


def scored(table):
    found = assemble(read_site_files({"turbines.csv": table.encode()}).groups)
    study = example("risk-case-2")
    kind = study.layout.turbines.own[0].changed_at("turbine.name", NAME)
    study = study.changed_at("layout.turbines.own", (kind,))
    study = study.changed(layout=study.layout.changed(site=found.site, start=found.turbines))
    return answer(study.changed_at("layout.result", score_start(study))), found


@pytest.mark.parametrize(
    ("header", "tail", "points", "columns"),
    [
        ("lon,lat", "", [(-2.3, 55.9), (-2.29, 55.905)], ["longitude", "latitude"]),
        ("x,y,epsg", ",27700", [(381000, 667500), (381600, 668000)], ["x", "y"]),
        ("x,y,epsg", ",3857", [(-256000, 7538000), (-255000, 7539000)], ["x", "y"]),
        ("x,y", "", [(202059, 2242844), (202780, 2242688)], ["x_m", "y_m"]),
        ("x,y", "", [(-500, 0), (300, 700)], ["x_m", "y_m"]),
    ],
)
def test_exports_give_back_the_users_numbers(header, tail, points, columns):
    found, read = scored("\n".join([header, *(f"{x},{y}{tail}" for x, y in points)]))
    frame = read.site.georeference
    files = {"layout.csv": layout_csv(found, frame), "layout.geojson": layout_geojson(found, frame)}
    features = json.loads(files["layout.geojson"])["features"]
    table = pd.read_csv(io.BytesIO(files["layout.csv"]))
    expected = pytest.approx(np.array(points), rel=1e-8)
    assert table[columns].to_numpy() == expected
    in_geojson = table[["longitude", "latitude"] if frame.metric_crs else columns].to_numpy()
    assert np.array([feature["geometry"]["coordinates"] for feature in features[:2]]) == pytest.approx(
        in_geojson
    )
    assert "crs" not in json.loads(files["layout.geojson"])
    assert table["energy_mwh"].sum() == pytest.approx(found.evaluation.energy_mwh, abs=0.1)
    assert (table["type"][0], features[0]["properties"]["type"]) == (f"'{NAME}", NAME)
    for name, data in files.items():
        again = assemble(read_site_files({name: data}).groups, read.site)
        assert again.site == read.site
        for old, new in zip(read.turbines, again.turbines, strict=True):
            assert (new.x_m, new.y_m, new.hub_height_m) == pytest.approx((old.x_m, old.y_m, 100), abs=0.01)


def test_geojson_is_in_degrees_whatever_the_sites_system():
    own = "+proj=merc +lon_0=10 +datum=WGS84"
    found, read = scored(f"x,y,crs\n1000,7000000,{own}\n2000,7001000,{own}")
    document = json.loads(layout_geojson(found, read.site.georeference))
    expected = Transformer.from_crs(own, 4326, always_xy=True).transform(1000, 7000000)
    assert "crs" not in document
    assert document["features"][0]["geometry"]["coordinates"] == pytest.approx(expected, abs=1e-9)
