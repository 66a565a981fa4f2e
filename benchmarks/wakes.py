"""Wake speed beside PyWake on Horns Rev 1, and the memory that 400 turbines take.

python -m benchmarks.wakes

Needs py_wake.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import median_seconds, own_peak_mb, print_header, print_row
from engine.layout.evaluation import evaluate, load_kernels
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.site.land import Land
from engine.turbines.curve import PowerCurve
from engine.turbines.turbine import Turbine
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario, WindTable
from engine.wind.climate import Air
from engine.wind.shear import Shear

REFERENCE = Path(__file__).resolve().parents[1] / "tests" / "reference" / "wakes.json"
MODELS = ("jensen", "gaussian")


def reference_farm(reference: dict[str, Any], name: str, model: str) -> tuple[Problem, Layout]:
    """A farm of the reference file, with its speed bins and with its curves held above their last row."""
    case, speeds = reference["cases"][name], np.array(reference["speeds_ms"])
    sector = np.array(reference["sector_of_direction"])
    frequency, scale, shape = (
        np.array(case[key])[sector, None] for key in ("sector_frequency", "weibull_A_ms", "weibull_k")
    )
    by_speed = np.exp(-(((speeds - 0.5) / scale) ** shape)) - np.exp(-(((speeds + 0.5) / scale) ** shape))
    wind = WindTable(np.arange(360.0), speeds, frequency / 30 * by_speed)
    types = []
    for type_name, table in reference["turbines"].items():
        power_mw = [kw / 1000 for kw in table["power_kw"]]
        curve = PowerCurve(
            (*table["speed_ms"], 50), (*power_mw, power_mw[-1]), (*table["ct"], table["ct"][-1])
        )
        types.append(Turbine(type_name, max(power_mw), table["diameter_m"], curve, hub_heights_m=(70.0,)))
    shear = case["shear"]
    problem = Problem(
        land=Land(Land.disc(1000)),
        types=tuple(types),
        scenarios=(Scenario("measured", 1.0, wind),),
        wake=WakeModel(model),
        air=Air(shear["reference_height_m"], Shear("log", roughness_m=shear["z0_m"])) if shear else Air(),
        hours_per_year=reference["hours_per_year"],
    )
    x_m, y_m, hubs_m = (np.array(case[key], dtype=float) for key in ("x_m", "y_m", "hub_height_m"))
    kinds = np.array([list(reference["turbines"]).index(kind) for kind in case["turbine"]])
    return problem, Layout(x_m, y_m, kinds, hubs_m)


def pywake_farm(model: str, site: Any = None) -> Any:
    from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
    from py_wake.rotor_avg_models import AreaOverlapAvgModel
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind

    if model == "jensen":
        deficit = NOJDeficit(k=0.04, ct2a=ct2a_mom1d, rotorAvgModel=AreaOverlapAvgModel())
    else:
        deficit = BastankhahGaussianDeficit(k=0.0324555, ceps=0.2, ctlim=0.899, ct2a=ct2a_mom1d)
    return PropagateDownwind(site or Hornsrev1Site(), V80(), deficit, superpositionModel=SquaredSum())


def pywake_energy(model: str, layout: Layout) -> Callable[[], float]:
    farm = pywake_farm(model)
    return lambda: 1000 * float(farm.aep(layout.x_m, layout.y_m, wd=np.arange(360), ws=np.arange(3, 26)))


def compare_speed(reference: dict[str, Any]) -> None:
    print_header("Horns Rev 1", "PyWake, ms", "Windplan, ms", "faster", "on one core", "energy differs by")
    for model in MODELS:
        problem, layout = reference_farm(reference, "horns_rev_1", model)
        peer = pywake_energy(model, layout)
        theirs = median_seconds(peer, 3)
        ours = median_seconds(partial(evaluate, problem, layout), 15)
        alone = median_seconds(partial(evaluate, problem, layout, threaded=False), 15)
        differs = abs(evaluate(problem, layout).energy_mwh / peer() - 1)
        ratios = (f"{ratio:.0f}×" for ratio in (theirs / ours, theirs / alone))
        print_row(model, f"{1000 * theirs:,.0f}", f"{1000 * ours:.1f}", *ratios, f"{differs:.0e}")


def large_farm(reference: dict[str, Any]) -> None:
    """Runs in a process of its own, so that the peak is its alone."""
    print_header("400 turbines × 360 directions × 23 speeds", "seconds", "peak of the process, MB")
    for model in MODELS:
        problem, built = reference_farm(reference, "horns_rev_1", model)
        evaluate(problem, built)
        x_m, y_m = 560.0 * np.indices((20, 20)).reshape(2, -1)
        layout = replace(
            built, x_m=x_m, y_m=y_m, type_index=np.zeros(400, int), hub_height_m=np.full(400, 70.0)
        )
        started = time.perf_counter()
        evaluate(problem, layout)
        seconds = time.perf_counter() - started
        print_row(model, f"{seconds:.2f}", f"{own_peak_mb():.0f}")


if __name__ == "__main__":
    load_kernels()
    if sys.argv[1:] == ["large"]:
        large_farm(json.loads(REFERENCE.read_text()))
    else:
        # A child's peak starts from its parent's, so it goes first, before PyWake is loaded.
        subprocess.run([sys.executable, "-m", "benchmarks.wakes", "large"], check=True)
        compare_speed(json.loads(REFERENCE.read_text()))
