"""The reference cases of the free-placement benchmark, and the independent scorer of the IEA ones."""

import json
import subprocess
import sys
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from benchmarks.wakes import REFERENCE, reference_farm
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.questions.layout.problem import build_problem
from engine.site.land import Land
from engine.study.examples import example
from engine.turbines.curve import PowerCurve
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wakes.scenarios import Scenario, WindTable

SCORER = REFERENCE.with_name("score_iea37.py")


def iea_case(count: int) -> dict[str, Any]:
    return dict(json.loads(REFERENCE.with_name("iea37.json").read_text())["cases"][f"iea37-{count}"])


def iea_problem(count: int) -> Problem:
    """The shipped example or, for Borssele, the same study with the reference file's land, turbine and wind."""
    if count != 81:
        return build_problem(example(f"iea37-{count}"))
    case = iea_case(count)
    rated_mw = case["rated_mw"]
    curve = PowerCurve((case["cut_in_ms"], case["rated_ms"], case["cut_out_ms"]), (0, rated_mw, rated_mw))
    shares = np.array(case["direction_probability"])[:, None] * case["speed_probability"]
    wind = WindTable(np.array(case["directions_deg"]), np.array(case["speeds_ms"]), shares)
    return replace(
        iea_problem(16),
        land=Land(
            shapely.MultiPolygon([shapely.Polygon(corners) for corners in case["boundary_polygons_m"]])
        ),
        types=(
            Turbine(
                "IEA 10 MW",
                rated_mw,
                case["diameter_m"],
                replace(curve, cubic=True),
                hub_heights_m=(case["hub_height_m"],),
            ),
        ),
        scenarios=(Scenario("Borssele", 1.0, wind),),
        least_turbines=count,
        most_turbines=count,
    )


def scored_mwh(count: int, x_m: Floats, y_m: Floats) -> float:
    """By the scorer, which shares no code with the engine. An infeasible layout ends the benchmark."""
    turbines = json.dumps({"turbines": [{"x_m": x, "y_m": y} for x, y in zip(x_m, y_m, strict=True)]})
    command = [sys.executable, str(SCORER), f"iea37-{count}"]
    verdict = subprocess.run(command, input=turbines, capture_output=True, text=True, check=False)
    if verdict.returncode:
        raise SystemExit(f"The scorer refused a layout: {verdict.stdout}{verdict.stderr}")
    return float(json.loads(verdict.stdout)["aep_mwh"])


def built_farm(name: str, wake: str) -> tuple[Problem, Layout]:
    """The problem of placing a farm's turbines inside its hull and no closer than they are, and the farm."""
    problem, built = reference_farm(json.loads(REFERENCE.read_text()), name, wake)
    kind = replace(problem.types[built.type_index[0]], hub_heights_m=(float(built.hub_height_m[0]),))
    points_m = np.column_stack([built.x_m, built.y_m])
    closest_m = np.linalg.norm(points_m[:, None] - points_m, axis=2)[np.triu_indices(len(built), 1)].min()
    problem = replace(
        problem,
        land=Land(shapely.MultiPoint(points_m).convex_hull),
        types=(kind,),
        criterion=replace(problem.criterion, kind="energy"),
        least_turbines=len(built),
        most_turbines=len(built),
        spacing_diameters=float(closest_m / kind.rotor.diameter_m),
    )
    return problem, replace(built, type_index=np.zeros_like(built.type_index))
