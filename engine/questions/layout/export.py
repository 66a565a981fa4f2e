"""A layout as CSV, in the coordinates that the site came in, and as GeoJSON."""

import json
from typing import Any

import numpy as np
import pandas as pd

from engine.files.sites.coordinates import parse_crs
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.inputs import settings_of
from engine.report.spreadsheet_text import csv_bytes
from engine.study.layout_site import Georeference
from engine.units import Floats


def user_positions(points: Floats, frame: Georeference) -> dict[str, Floats]:
    """`user_x` and `user_y` in the site files' own system and, on the map, WGS 84 `longitude` and `latitude`."""
    systems = {("user_x", "user_y"): frame.user_crs}
    if frame.metric_crs and frame.user_crs:
        systems["longitude", "latitude"] = DEGREES
    return {
        name: values
        for names, crs in systems.items()
        for name, values in zip(names, from_site(points, crs, frame).T, strict=True)
    }


def user_system(frame: Georeference) -> str | None:
    """By its code where it has one; None for plain metres."""
    return (_code(frame.user_crs) or frame.user_crs) if frame.metric_crs and frame.user_crs else None


def layout_csv(answer: LayoutAnswer, frame: Georeference) -> bytes:
    """A site on the map gets longitude and latitude (WGS 84) too."""
    table, points = _turbines(answer)
    columns: dict[str, Any] = user_positions(points, frame)
    east, north = columns.pop("user_x"), columns.pop("user_y")
    if (system := user_system(frame)) is None:
        columns = {"x_m": east, "y_m": north}
    elif frame.user_crs != DEGREES:
        columns = {"x": east, "y": north, "crs": system, **columns}
    return csv_bytes(pd.concat([table[["name"]], pd.DataFrame(columns), table.drop(columns="name")], axis=1))


def layout_geojson(answer: LayoutAnswer, frame: Georeference) -> bytes:
    """Turbines and new roads: as RFC 7946 asks, in WGS 84 degrees, unless the site has no place on the map."""
    code = DEGREES if frame.metric_crs else None
    table, points = _turbines(answer)
    features = [
        _feature("Point", point, {"role": "turbine", **row})
        for point, row in zip(from_site(points, code, frame), table.to_dict("records"), strict=True)
    ]
    roads = answer.evaluation.investment.roads_m
    if len(roads):
        lines = from_site(roads.reshape(-1, 2), code, frame).reshape(-1, 2, 2)
        features.append(_feature("MultiLineString", lines, {"name": "New roads"}))
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if surroundings := settings_of(answer.study).site.surroundings:
        document["attribution"] = surroundings.credit
    return json.dumps({**document, "features": features}, indent=1, allow_nan=False).encode()


def _code(crs: str) -> str | None:
    authority = parse_crs(crs).to_authority(min_confidence=90)
    return ":".join(authority) if authority else None


def _turbines(answer: LayoutAnswer) -> tuple[pd.DataFrame, Floats]:
    evaluation, types = answer.evaluation, answer.problem.types
    layout = evaluation.layout
    table = pd.DataFrame(
        {
            "name": [f"T{number + 1}" for number in range(len(layout))],
            "type": [types[index].name for index in layout.type_index],
            "hub_height_m": layout.hub_height_m,
            "energy_mwh": evaluation.turbine_energy_mwh.round(1),
            "wake_loss_percent": (100 * evaluation.turbine_wake_loss).round(2),
        }
    )
    return table, np.column_stack([layout.x_m, layout.y_m])


def _feature(kind: str, coordinates: Floats, properties: dict[Any, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates.tolist()}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
