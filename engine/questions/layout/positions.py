"""Where the turbines stand in the coordinates that the site came in, for JSON and tables."""

from typing import Any

import numpy as np

from engine.files.sites.coordinates import crs_name, parse_crs
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.export import user_positions, user_system
from engine.questions.layout.inputs import settings_of
from engine.study.layout_site import Georeference
from engine.units import Floats


def by_turbine(answer: LayoutAnswer) -> list[dict[str, float]]:
    columns = _columns(answer)
    return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def system(answer: LayoutAnswer) -> str | None:
    return user_system(_frame(answer))


def table_columns(answer: LayoutAnswer) -> dict[str, Any]:
    """Nothing where the map's metres are the user's own."""
    frame, columns = _frame(answer), _columns(answer)
    shown: dict[str, Any] = {}
    if frame != Georeference() and not (frame.user_crs and parse_crs(frame.user_crs).is_geographic):
        shown = {"Your x": columns["user_x"], "Your y": columns["user_y"]}
    if "latitude" in columns:
        # As text, since a table rounds numbers to fewer decimals than degrees need.
        shown["Latitude"] = [f"{abs(value):.6f}° {'NS'[value < 0]}" for value in columns["latitude"].tolist()]
        shown["Longitude"] = [
            f"{abs(value):.6f}° {'EW'[value < 0]}" for value in columns["longitude"].tolist()
        ]
    return shown


def explained(answer: LayoutAnswer) -> str:
    site, shown = settings_of(answer.study).site, table_columns(answer)
    origin = {"rectangle": "from the site's south-west corner", "circle": "from the site's centre"}
    own = "as on the map's axes" if shown else "as in your files"
    words = f"East and north are metres {origin.get(site.kind, own)}."
    if "Your x" in shown:
        crs = site.georeference.user_crs
        words += f" Your x and y are in {crs_name(crs) if crs else 'the metres of your files'}."
    return words + (" Latitude and longitude are in WGS 84." if "Latitude" in shown else "")


def _frame(answer: LayoutAnswer) -> Georeference:
    return settings_of(answer.study).site.georeference


def _columns(answer: LayoutAnswer) -> dict[str, Floats]:
    layout = answer.evaluation.layout
    return user_positions(np.column_stack([layout.x_m, layout.y_m]), _frame(answer))
