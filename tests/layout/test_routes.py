"""Roads and cables round barriers, on synthetic land."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from engine.layout.feasibility import faults
from engine.layout.investment import investment_of
from engine.layout.placement import place
from engine.layout.search import Effort
from engine.questions.layout.problem import build_problem
from engine.site.land import Exclusion, Grid, Land
from engine.study.examples import example

CASE_2 = build_problem(example("risk-case-2"))
SOUTH_ROAD = shapely.LineString([(0, 0), (3000, 0)])


def barred(*shapes, blocks=True, **more):
    exclusions = tuple(Exclusion(shape, blocks_routes=blocks) for shape in shapes)
    return replace(CASE_2, land=Land(shapely.box(0, 0, 3000, 3000), Grid(), exclusions=exclusions, **more))


def invested(problem, *points_m):
    return investment_of(problem, problem.layout(*np.array(points_m, float).T, np.zeros(len(points_m), int)))


def test_a_road_goes_round_only_what_is_marked():
    lake = shapely.box(700, 400, 1600, 600)
    around = invested(barred(lake, roads=(SOUTH_ROAD,)), (1000, 1000))
    assert around.road_length_m == pytest.approx(500 + 600)
    assert around.roads_millions == pytest.approx(0.11)
    assert invested(barred(lake, blocks=False, roads=(SOUTH_ROAD,)), (1000, 1000)).road_length_m == 1000


def test_cables_go_round_too_and_not_between_barriers_that_touch():
    problem = barred(
        shapely.box(700, 400, 1000, 600), shapely.box(1000, 400, 1300, 600), substation_m=(1000, 0)
    )
    problem = replace(problem, economics=replace(problem.economics, electrical="cables"))
    assert invested(problem, (1000, 1000)).cable_length_m == pytest.approx(500 + 200 + 500)


def test_an_island_is_reached_straight_and_said_to_be():
    moat = shapely.box(500, 500, 1500, 1500).difference(shapely.box(800, 800, 1200, 1200))
    found = invested(barred(moat, roads=(SOUTH_ROAD,)), (1000, 1000))
    assert (found.crosses_a_barrier, found.road_length_m) == (True, 1000)


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_is_the_shortest_in_the_full_visibility_graph(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(200, 2800, (9, 1, 2)) + random.uniform(-500, 500, (9, 3, 2))
    shapes = shapely.polygons(corners)
    walls = shapely.union_all(shapes)
    points = random.uniform(0, 3000, (30, 2))
    points = points[~shapely.intersects_xy(walls, *points.T)][:7]
    nodes, core = np.vstack([points, np.unique(shapely.get_coordinates(walls), axis=0)]), walls.buffer(-1e-4)
    pairs = np.array(list(itertools.combinations(range(len(nodes)), 2)))
    lines, graph = shapely.linestrings(nodes[pairs]), np.zeros((len(nodes), len(nodes)))
    graph[*pairs.T] = shapely.length(lines) * ~shapely.intersects(core, lines)
    shortest = minimum_spanning_tree(shortest_path(graph, directed=False)[:7, :7]).sum()

    found = invested(barred(*shapes), *points)
    assert found.road_detours_m > 0
    assert found.road_length_m == pytest.approx(shortest, abs=0.1)
    drawn = shapely.multilinestrings(found.roads_m)
    assert drawn.length == pytest.approx(found.road_length_m)
    assert not drawn.intersects(walls.buffer(-0.05))


@pytest.mark.parametrize("placement", ["grid", "free"])
def test_a_result_keeps_its_limit_with_the_detours(placement):
    problem = barred(shapely.box(-3000, -80, 6000, -20), roads=(shapely.LineString([(0, -99), (3000, -99)]),))
    problem = replace(problem, investment_limit_millions=12.0)
    layout = place(problem, placement, Effort(generations=3))[0].layout
    found = investment_of(problem, layout)
    assert found.road_detours_m > 5000
    assert 9 < found.total_millions <= 12
    assert not faults(problem, layout)
