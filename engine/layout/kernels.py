"""The compiled code that searches need. `python -m engine.layout.kernels NAME…` fills numba's cache with it."""

import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Literal, cast

if TYPE_CHECKING:
    from engine.layout.problem import Problem

Kernels = Literal["scoring", "grid", "free"]


@cache
def load_here(kernels: Kernels) -> None:
    """Compiles them in this process, or reads them from the cache."""
    from engine.layout.evaluation import load_kernels

    if kernels == "scoring":
        load_kernels()
    elif kernels == "grid":
        from engine.layout.grid import genetic

        genetic.warm_up(_any_problem())
    else:
        from engine.layout import free

        free.warm_up(_any_problem())


# A server replaces this, to have them compiled elsewhere.
load: Callable[[Kernels], None] = load_here


def load_later(kernels: Kernels, seconds: float) -> None:
    timer = threading.Timer(seconds, load, [kernels])
    timer.name, timer.daemon = "compiling", True
    timer.start()


def _any_problem() -> Problem:
    """Every problem compiles the same code, and a real one may be slow to prepare."""
    import numpy as np

    from engine.layout.problem import Problem
    from engine.site.land import Land
    from engine.turbines.curve import PowerCurve
    from engine.turbines.turbine import Turbine
    from engine.wakes.scenarios import Scenario, WindTable

    curve = PowerCurve((3, 12, 25), (0, 1, 1), (0.8, 0.6, 0.1))
    turbine = Turbine("Any", 1, curve=curve, rotor_diameter_m=100, hub_height_m=100, hub_heights_m=(100,))
    wind = WindTable(np.array([0.0, 180.0]), np.array([8.0]), np.full((2, 1), 0.5))
    return Problem(Land(Land.disc(1000)), (turbine,), (Scenario("Any", 1, wind),))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        load_here(cast(Kernels, name))
