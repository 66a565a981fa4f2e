"""The reference cases of the free-placement benchmark, as problems."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.finance.criteria import Criterion
from engine.layout.land import Land
from engine.layout.problem import Layout, Problem, TurbineType
from engine.turbines.curve import PowerCurve
from engine.wakes.models import WakeModel, WakeName
from engine.wakes.rotor import Rotor
from engine.wakes.scenarios import Scenario, WindTable

SHARED = Path(__file__).resolve().parents[2] / "shared"


def reference(name: str) -> dict[str, Any]:
    return dict(json.loads((SHARED / "reference" / f"{name}.json").read_text(encoding="utf-8")))


def _for_energy(
    land: Land, kind: TurbineType, wind: WindTable, wake: WakeName, count: int, spacing_diameters: float
) -> Problem:
    return Problem(
        land,
        (kind,),
        (Scenario("Reference wind", 1.0, wind),),
        WakeModel(wake),
        criterion=Criterion("energy"),
        least_turbines=count,
        most_turbines=count,
        spacing_diameters=spacing_diameters,
        hours_per_year=8760,
    )


def iea_problem(case: dict[str, Any]) -> Problem:
    if "boundary_radius_m" in case:
        land = Land(Land.disc(case["boundary_radius_m"]), radius_m=case["boundary_radius_m"])
    else:
        land = Land(shapely.MultiPolygon([shapely.Polygon(p) for p in case["boundary_polygons_m"]]))
    rated_mw = case["rated_mw"]
    curve = PowerCurve((case["cut_in_ms"], case["rated_ms"], case["cut_out_ms"]), (0, rated_mw, rated_mw))
    kind = TurbineType("IEA", Rotor(case["diameter_m"], curve, cubic=True), rated_mw, (case["hub_height_m"],))
    shares = np.array(case["direction_probability"])[:, None] * case["speed_probability"]
    wind = WindTable(np.array(case["directions_deg"]), np.array(case["speeds_ms"]), shares)
    return _for_energy(land, kind, wind, "iea37", case["turbines"], 2.0)


def built_farm(name: str, wake: WakeName) -> tuple[Problem, Layout]:
    """A farm as it stands, and the problem of placing its turbines inside its hull and no closer."""
    data = reference("wakes")
    case = data["cases"][name]
    table = data["turbines"][case["turbine"][0]]
    power_mw = tuple(kw / 1000 for kw in table["power_kw"])
    rotor = Rotor(table["diameter_m"], PowerCurve(tuple(table["speed_ms"]), power_mw, tuple(table["ct"])))
    kind = TurbineType(case["turbine"][0], rotor, max(power_mw), (case["hub_height_m"][0],))

    sectors, speeds_ms = data["sector_of_direction"], np.array(data["speeds_ms"])
    frequency, scale_ms, shape = (
        np.array(case[key])[sectors, None] for key in ("sector_frequency", "weibull_A_ms", "weibull_k")
    )
    above_low, above_high = (np.exp(-(((speeds_ms + half) / scale_ms) ** shape)) for half in (-0.5, 0.5))
    wind = WindTable(np.arange(360.0), speeds_ms, frequency / 30 * (above_low - above_high))

    xy = np.column_stack([case["x_m"], case["y_m"]]).astype(float)
    xy -= xy.min(axis=0)
    closest_m = np.linalg.norm(xy[:, None] - xy, axis=2)[np.triu_indices(len(xy), 1)].min()
    land = Land(shapely.MultiPoint(xy).convex_hull)
    problem = _for_energy(land, kind, wind, wake, len(xy), float(closest_m / rotor.diameter_m))
    return problem, problem.layout(xy[:, 0], xy[:, 1], np.zeros(len(xy), np.int64))
