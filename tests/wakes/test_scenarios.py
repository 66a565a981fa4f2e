import numpy as np
import pytest

from engine.errors import InputError
from engine.wakes.scenarios import Scenario, WindTable, flow_cases
from engine.wind.rose import Sector, WindRose
from engine.wind.weibull import Weibull


def rose(width_deg, *directions_deg, calm_share=0.0):
    wind = Weibull(7, 2, calm_share)
    return WindRose(tuple(Sector(d, 1 / len(directions_deg), wind) for d in directions_deg), width_deg)


@pytest.mark.parametrize("step_deg", [1, 2, 7])
@pytest.mark.parametrize("width_deg", [0.5, 22.5, 30, 360])
def test_no_wind_is_lost_between_steps(step_deg, width_deg):
    cases = flow_cases([Scenario("a", 1, rose(width_deg, 0, 67.5, 359, calm_share=0.1))], step_deg, 0.5, 40)
    assert cases.probability.sum() == pytest.approx(0.9)
    assert cases.probability.sum(axis=(0, 1)) @ cases.speeds_ms == pytest.approx(0.9 * 6.2036, rel=1e-3)


def test_a_sector_spreads_evenly_across_north():
    cases = flow_cases([Scenario("a", 1, rose(4, 0))], 1, 0.5, 40)
    assert cases.directions_deg.tolist() == [0, 1, 2, 358, 359]
    assert cases.probability.sum(axis=2)[0] == pytest.approx([0.25, 0.25, 0.125, 0.125, 0.25])


def test_tables_keep_their_own_directions_and_speeds():
    first = WindTable(np.array([360, 22.5]), np.array([9.8]), np.array([[0.3], [0.7]]))
    second = WindTable(np.array([22.5]), np.array([12, 5.0]), np.array([[0.4, 0.6]]))
    cases = flow_cases([Scenario("a", 0.5, first), Scenario("b", 0.5, second)], 1, 0.5, 25)
    assert (cases.directions_deg.tolist(), cases.speeds_ms.tolist()) == ([0, 22.5], [5, 9.8, 12])
    assert cases.probability.tolist() == [[[0, 0.3, 0], [0, 0.7, 0]], [[0, 0, 0], [0.6, 0, 0.4]]]


def test_a_table_in_percent_is_refused():
    with pytest.raises(InputError, match="at most 100%"):
        WindTable(np.array([0.0]), np.array([8.0]), np.array([[100.0]]))
