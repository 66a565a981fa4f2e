"""The flow through a whole farm.

For each direction the turbines are visited from upwind to downwind, with thrust read at the waked speed.
Deficits scale with the free speed at their source and add as the root of the sum of squares.

A small farm does not wait for the compiler: until the kernel is loaded, numpy gives the same figures.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from engine.jit.compiler import in_threads
from engine.turbines.curve import PowerCurve
from engine.turbines.rotor import Rotor
from engine.units import Floats
from engine.wakes import arrays
from engine.wakes.flow import Farm, Flow
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import FlowCases

# In turbines × flow cases: below the first, starting threads costs more than it saves; above the second,
# numpy takes longer than loading the kernel does.
_THREADED_WORK = 100_000
_COMPILED_WORK = 1_200_000

Solver = Callable[[Farm, WakeModel, Floats, Floats, Floats], Flow]


@cache
def load_kernel() -> Solver:
    """Compiles it, or reads it from the cache. From then on it serves every farm."""
    from engine.wakes.kernel import solve

    one, rotor = np.ones(1), Rotor(100, PowerCurve((3, 25), (0, 1), (0.8, 0.1)))
    solve(Farm(one, one, one, one, np.zeros(1, np.int64), [rotor]), WakeModel(), one, one, np.ones((1, 1, 1)))
    return solve


def _solver(work: int) -> Solver:
    return load_kernel() if work > _COMPILED_WORK or load_kernel.cache_info().currsize else arrays.solve


def flow_through(farm: Farm, model: WakeModel, cases: FlowCases, *, threaded: bool = True) -> Flow:
    directions, speeds, probability = cases.directions_deg, cases.speeds_ms, cases.probability
    work = len(farm.x_m) * probability[0].size
    solve = _solver(work)
    if not threaded or work < _THREADED_WORK or len(directions) < 2:
        return solve(farm, model, directions, speeds, probability)
    halves = (slice(0, None, 2), slice(1, None, 2))
    even, odd = in_threads(lambda h: solve(farm, model, directions[h], speeds, probability[:, h]), halves)
    farm_mw = np.empty(probability.shape[1:])
    farm_mw[halves[0]], farm_mw[halves[1]] = even.farm_mw, odd.farm_mw
    return Flow(even.losses_mw + odd.losses_mw, farm_mw, (even if len(directions) % 2 else odd).speeds_ms)


def wake_losses_mw(farm: Farm, model: WakeModel, cases: FlowCases, *, threaded: bool = True) -> Floats:
    """The mean power that wakes take, by [turbine, scenario]."""
    return flow_through(farm, model, cases, threaded=threaded).losses_mw


def waked_speeds_ms(farm: Farm, model: WakeModel, direction_deg: float, speed_ms: float) -> Floats:
    """The speed at each hub in one flow case."""
    case = np.array([direction_deg]), np.array([speed_ms]), np.ones((1, 1, 1))
    return _solver(len(farm.x_m))(farm, model, *case).speeds_ms[:, 0]
