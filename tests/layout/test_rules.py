"""Limits at receptors, rows and standing turbines in both searches. Sites and homes are synthetic."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely

from engine.errors import NoSolutionError
from engine.finance.criteria import Criterion
from engine.homes.receptors import Receptors
from engine.homes.sun import Place
from engine.layout.evaluation import evaluate, load_kernels, mutual_losses
from engine.layout.existing import ExistingTurbines
from engine.layout.feasibility import at_fault, faults
from engine.layout.home_rules import check_at, home_rules
from engine.layout.lone_yield import lone_loss_shares
from engine.layout.placement import place
from engine.layout.rows import Rows
from engine.layout.search import Effort
from engine.questions.layout.problem import build_problem
from engine.site.land import Grid, Land
from engine.study.examples import example
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario
from engine.wind.rose import Sector, WindRose
from engine.wind.weibull import Weibull

CASE_2 = build_problem(example("risk-case-2"))
LOUD = replace(CASE_2.types[0], hub_heights_m=(100,), sound_power_dba=105)
QUIET = replace(CASE_2.types[2], hub_heights_m=(70,), sound_power_dba=102)
WESTERLY = Scenario("westerly", 1.0, WindRose((Sector(270, 1, Weibull(7.5, 2)),), 50))
OPEN = replace(
    CASE_2,
    land=Land(shapely.box(0, 0, 2000, 2000), Grid(12, 12)),
    types=(LOUD,),
    scenarios=(WESTERLY,),
    wake=WakeModel("jensen", 0.075),
    most_turbines=12,
)
SEARCHES = pytest.mark.parametrize("placement", ["grid", "free"])


def among(problem, points_m, limit_dba=40.0, **more):
    x_m, y_m = np.array(points_m, dtype=float).T
    limits = np.full((3, len(x_m)), [[limit_dba], [30], [30]])
    homes = Receptors(tuple(f"Home {n + 1}" for n in range(len(x_m))), x_m, y_m, *limits, **more)
    return replace(problem, receptors=homes, rules=home_rules(homes))


def ring(count, seed=0):
    random = np.random.default_rng(seed)
    angles, radii_m = random.uniform(0, 2 * np.pi, count), random.uniform(1500, 2500, count)
    return 1000 + radii_m[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def searched(problem, placement, generations=2):
    return place(problem, placement, Effort(generations=generations))[0].layout


def at(problem, *points_m):
    return problem.layout(*np.array(points_m, dtype=float).T, np.zeros(len(points_m), dtype=int))


@pytest.mark.parametrize("seed", range(3))
def test_the_grid_search_finds_the_brute_force_optimum_under_a_noise_limit(seed):
    load_kernels()
    random = np.random.default_rng(seed)
    tiny = replace(
        OPEN, land=Land(shapely.box(0, 0, 1480, 760), Grid(4, 2)), types=(LOUD, QUIET), most_turbines=4
    )
    problem = among(tiny, np.column_stack([random.uniform(-200, 1700, 4), [-450, -600, 1200, 1400]]), 39)
    centres = problem.land.cell_centres_m.reshape(-1, 2)
    layouts = [
        problem.layout(*centres[list(cells)].T, np.array(options))
        for count in range(1, 5)
        for cells in itertools.combinations(range(8), count)
        for options in itertools.product(range(2), repeat=count)
    ]
    values = np.array([evaluate(tiny, layout).value for layout in layouts])
    best = next(values[i] for i in np.argsort(-values) if not faults(problem, layouts[i]))
    assert best < values.max() - 0.01
    seen = [-np.inf]
    effort = Effort(
        on_progress=lambda now: seen.append(now.history[-1][1]), should_stop=lambda: seen[-1] >= best
    )
    assert evaluate(problem, place(problem, "grid", effort)[0].layout).value == pytest.approx(best, rel=1e-9)


@SEARCHES
def test_noise_binds_among_many_homes(placement):
    problem = among(OPEN, ring(300))
    layout = searched(problem, placement)
    assert 39.3 < check_at(problem.receptors, problem.types, layout).noise_dba.max() <= 40 + 1e-6
    assert len(layout) >= 5
    assert "Noise is over the limit" in faults(problem, searched(OPEN, placement, 1))[0]


@SEARCHES
def test_shadow_as_a_limit_is_kept(placement):
    problem = among(OPEN, ring(12), 60, place=Place(52, 5), shadow_rule="limit")
    layout = searched(problem, placement)
    shadow = check_at(problem.receptors, problem.types, layout).shadow
    assert 0 < shadow.hours.max() <= 30
    assert shadow.worst_day_minutes.max() <= 30
    assert len(layout) >= 8


def test_stops_for_shadow_come_off_the_energy():
    problem = among(OPEN, [(1350, 1100)], 60, place=Place(52, 5), sunny_share=1.0)
    layout = at(problem, (1000, 1000))
    stopping, running = evaluate(problem, layout), evaluate(OPEN, layout)
    hours = check_at(problem.receptors, problem.types, layout).shadow.hours[0]
    assert hours > 40
    assert stopping.energy_mwh == pytest.approx(running.energy_mwh * (1 - (hours - 30) / 8760), rel=1e-4)
    assert stopping.stopped_mwh == pytest.approx(running.energy_mwh - stopping.energy_mwh)
    assert stopping.value < running.value


@SEARCHES
def test_limits_that_leave_no_room_name_the_home(placement):
    with pytest.raises(NoSolutionError, match=r"even one turbine.*limits on noise.*Home 2"):
        searched(among(OPEN, [(9000, 9000), (1000, 1000)], 20), placement, 2)


@dataclass(frozen=True)
class Eastern:
    """At most two turbines in the east. Its estimate is a third too low, which the searches must find out."""

    title = "crowding"
    receptors = ("the east",)

    def shares(self, kind, hub_m, x_m, y_m, receptors):
        return np.tile((x_m[:, None] > 600) / 3.3, len(receptors))

    def used(self, types, layout):
        return np.array([(layout.x_m > 600).sum() / 2.2])

    def faults(self, types, layout):
        return ["Too many in the east."] * int(self.used(types, layout)[0] > 1)


@SEARCHES
def test_a_new_rule_serves_both_searches(placement):
    layout = searched(replace(OPEN, rules=(Eastern(),)), placement, 8)
    assert (layout.x_m > 600).sum() <= 2
    assert len(layout) >= 6


def test_the_turbine_that_is_too_loud_is_marked():
    problem = among(OPEN, [(0, -200)])
    assert at_fault(problem, at(problem, (1500, 1500), (10, 10), (900, 900))).tolist() == [False, True, False]


@pytest.mark.parametrize(("bearing_deg", "most", "count"), [(0, 1, 5), (35, 2, 10), (120, 3, 12)])
def test_rows_are_straight_and_at_the_bearing(bearing_deg, most, count):
    problem = replace(OPEN, rows=Rows(bearing_deg, most), least_turbines=count, most_turbines=count)
    layout = searched(problem, "grid")
    turned = (layout.x_m + 1j * layout.y_m) * np.exp(1j * np.radians(bearing_deg))
    assert len(layout) == count
    assert len(set(turned.real.round(3))) <= most
    assert "rows at a bearing" in " ".join(
        faults(problem, replace(layout, x_m=layout.x_m + 3.0 * np.arange(count)))
    )


def beside(problem, *points_m):
    x_m, y_m = np.array(points_m, dtype=float).T
    return replace(
        problem,
        standing=ExistingTurbines(x_m, y_m, np.full(len(x_m), 100.0), np.zeros(len(x_m), int), (LOUD,)),
    )


def test_each_farm_loses_what_it_would_as_part_of_one():
    ours, theirs = [(300, 1000), (1700, 1050)], [(-300, 1000), (2300, 1000)]
    problem = beside(OPEN, *theirs)
    scored = evaluate(problem, at(OPEN, *ours))
    together = evaluate(OPEN, at(OPEN, *ours, *theirs)).turbine_energy_mwh
    assert scored.turbine_energy_mwh == pytest.approx(together[:2])
    losses = mutual_losses(problem, scored)
    alone = [evaluate(OPEN, at(OPEN, *farm)).energy_mwh for farm in (ours, theirs)]
    assert losses.ours_mwh == pytest.approx(alone[0] - together[:2].sum())
    assert losses.theirs_mwh == pytest.approx(alone[1] - together[2:].sum())
    assert losses.theirs_share == pytest.approx(1 - together[2:].sum() / alone[1], rel=0.01)
    assert min(losses.ours_share, losses.theirs_share) > 0.01
    lone = evaluate(problem, at(OPEN, ours[0])).wake_loss
    assert lone_loss_shares(problem, np.array([300.0]), np.array([1000.0]))[0, 0] == pytest.approx(
        lone, rel=0.15
    )


@SEARCHES
def test_searches_keep_their_distance_from_standing_turbines_and_out_of_their_wakes(placement):
    wall = [(100, y_m) for y_m in range(0, 1300, 200)]
    problem = beside(replace(OPEN, most_turbines=2, criterion=Criterion("energy")), *wall)
    assert "of a standing turbine" in faults(problem, at(OPEN, (400, 600)))[0]
    assert evaluate(problem, at(OPEN, (900, 600), (1900, 300))).wake_loss > 0.05
    assert evaluate(problem, searched(problem, placement)).wake_loss < 0.002
