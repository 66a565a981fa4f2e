"""TOPFARM on the IEA cases and PyWake on the built farms. Neither is a dependency of the product."""

import time
from contextlib import chdir, suppress
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from benchmarks.free_placement_cases import iea_case, iea_problem, scored_mwh
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.search import History
from engine.units import Floats
from engine.wakes.models import IEA37_THRUST

# SLSQP meets its constraints only in the limit, so it is asked for this much more spacing.
SPARE_M = 0.05
# The best of the scalings tried; with it the tolerance comes to 0.1 MWh.
EXPECTED_COST = 1e-3
TOLERANCE = 0.1


@dataclass(frozen=True)
class Run:
    energy_mwh: float
    history: History


class _OutOfTimeError(Exception):
    pass


def topfarm_run(count: int, seconds: float) -> Run:
    """SLSQP with exact gradients on one core: from the case's example layout, then from random ones.

    Every layout that it evaluates in time counts, once its turbines are pulled inside the boundary.
    """
    from threadpoolctl import threadpool_limits

    case, problem, rng = iea_case(count), iea_problem(count), np.random.default_rng(0)
    farm, wind = _pywake_iea(case), {"wd": case["directions_deg"], "ws": case["speeds_ms"]}
    # In one piece, the gradient over 360 directions would not fit in memory.
    wind["wd_chunks"] = max(1, len(case["directions_deg"]) // 30)
    tried: list[tuple[float, Floats]] = []

    def energy_gwh(x: Floats, y: Floats) -> float:
        found = float(farm.aep(x, y, **wind))
        if time.perf_counter() - began > seconds:
            raise _OutOfTimeError
        tried.append((time.perf_counter() - began, np.column_stack([x, y])))
        return found

    def slopes(x: Floats, y: Floats) -> Any:
        return farm.aep_gradients(wrt_arg=["x", "y"], x=x, y=y, **wind)

    start_m = np.column_stack([case["example_x_m"], case["example_y_m"]])
    tried.append((0.0, start_m))
    # OpenMDAO writes reports into the working folder.
    with TemporaryDirectory() as folder, chdir(folder), threadpool_limits(1), suppress(_OutOfTimeError):
        build = _topfarm_builder(case, energy_gwh, slopes)
        began = time.perf_counter()
        while True:
            build(start_m).optimize()
            start_m = _random_points_m(problem, rng)

    history: list[tuple[float, float]] = []
    for when_s, points_m in tried:
        layout = _pulled_inside(problem, points_m)
        energy_mwh = evaluate(problem, layout).energy_mwh
        if (not history or energy_mwh > history[-1][1]) and not faults(problem, layout):
            history.append((when_s, energy_mwh))
            best = layout
    return Run(scored_mwh(count, best.x_m, best.y_m), tuple(history))


def _pywake_iea(case: dict[str, Any]) -> Any:
    import xarray
    from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
    from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
    from py_wake.site import XRSite
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models.engineering_models import All2All
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt

    if "boundary_radius_m" in case:
        return IEA37CaseStudy1(case["turbines"])
    shares = np.array(case["direction_probability"])[:, None] * case["speed_probability"]
    axes = {"wd": case["directions_deg"], "ws": case["speeds_ms"]}
    site = XRSite(xarray.Dataset({"P": (("wd", "ws"), shares), "TI": 0.075}, axes))
    speeds_ms = (case["cut_in_ms"], case["cut_out_ms"], case["rated_ms"])
    curve = CubePowerSimpleCt(*speeds_ms, case["rated_mw"], "MW", ct=IEA37_THRUST, ct_idle=None)
    turbine = WindTurbine("IEA", case["diameter_m"], case["hub_height_m"], curve)
    return All2All(site, turbine, IEA37SimpleBastankhahGaussianDeficit(), superpositionModel=SquaredSum())


def _topfarm_builder(case: dict[str, Any], energy_gwh: Any, slopes: Any) -> Any:
    from topfarm import TopFarmProblem
    from topfarm.constraint_components import boundary
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.cost_model_wrappers import CostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver

    def build(start_m: Floats) -> Any:
        if "boundary_radius_m" in case:
            land = boundary.CircleBoundaryConstraint((0, 0), case["boundary_radius_m"])
        else:
            zones = [boundary.InclusionZone(np.array(corners)) for corners in case["boundary_polygons_m"]]
            land = boundary.XYBoundaryConstraint(zones, "multi_polygon")
        return TopFarmProblem(
            design_vars={"x": start_m[:, 0], "y": start_m[:, 1]},
            cost_comp=CostModelComponent(
                ["x", "y"], len(start_m), energy_gwh, cost_gradient_function=slopes, maximize=True
            ),
            constraints=[land, SpacingConstraint(2 * case["diameter_m"] + SPARE_M)],
            driver=EasyScipyOptimizeDriver("SLSQP", maxiter=200, tol=TOLERANCE, disp=False),
            expected_cost=EXPECTED_COST,
        )

    return build


def _random_points_m(problem: Problem, rng: np.random.Generator) -> Floats:
    bounds = problem.land.boundary.bounds
    points_m = rng.uniform(bounds[:2], bounds[2:], (20 * problem.most_turbines, 2))
    return np.asarray(
        points_m[shapely.contains_xy(problem.land.boundary, *points_m.T)][: problem.most_turbines]
    )


def _pulled_inside(problem: Problem, points_m: Floats) -> Layout:
    land = problem.land
    if land.radius_m is None:
        points_m = shapely.get_coordinates(shapely.shortest_line(land.boundary, shapely.points(points_m)))[
            ::2
        ]
    else:
        points_m = points_m / np.maximum(np.hypot(*points_m.T) / land.radius_m, 1)[:, None]
    return problem.layout(points_m[:, 0], points_m[:, 1], np.zeros(len(points_m), np.int64))


def pywake_mwh(name: str, wake: str, layout: Layout) -> float:
    """With PyWake's own wind and turbine for the farm, at every degree."""
    from py_wake.examples.data import hornsrev1, lillgrund

    site, turbine = {
        "horns_rev_1": (hornsrev1.Hornsrev1Site, hornsrev1.V80),
        "lillgrund": (lillgrund.LillgrundSite, lillgrund.LillgrundSWT23),
    }[name]
    farm = pywake_farm(site(), turbine(), wake)
    return 1000 * float(farm.aep(layout.x_m, layout.y_m, wd=np.arange(360), ws=np.arange(3, 26)))


def pywake_farm(site: Any, turbine: Any, wake: str) -> Any:
    from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.rotor_avg_models import AreaOverlapAvgModel
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind

    if wake == "jensen":
        deficit = NOJDeficit(k=0.04, ct2a=ct2a_mom1d, rotorAvgModel=AreaOverlapAvgModel())
    else:
        deficit = BastankhahGaussianDeficit(k=0.0324555, ceps=0.2, ctlim=0.899, ct2a=ct2a_mom1d)
    return PropagateDownwind(site, turbine, deficit, superpositionModel=SquaredSum())
