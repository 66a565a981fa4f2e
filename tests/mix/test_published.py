"""Romanuke's five turbines: every published row, through the engine and the command line."""

import pytest

import engine
from engine.mix.problem import Window
from engine.mix.target import window_points
from engine.project.model import Project
from engine.questions.mix.problem import fleet_problem
from tests.reference import FOLDER

NAMES = ("Enercon E82 E2", "Gamesa G128", "Nordex N90/2500", "REpower MM82", "Vestas V112")
ROWS = [
    ("budget", {"budget": 25}, (1, 0, 2, 5, 0), 24.9260983, 16_528.87),
    ("budget", {"budget": 30}, (2, 0, 0, 8, 0), 29.85602888, 19_979.27),
    ("budget", {"budget": 35}, (0, 0, 0, 12, 0), 34.65085632, 23_539.44),
    ("target", {"energy": 17_500}, (0, 1, 4, 1, 0), 26.55099012, 17_352.97),
    ("target", {"energy": 17_500, "pick": "closest"}, (6, 0, 0, 0, 2), 31.969752, 17_476.22),
    ("dichotomy", {"energy": 17_500, "steps": 1}, (6, 0, 0, 0, 2), 31.969752, 17_476.22),
    ("target", {"energy": 17_500, "pick": "cheapest"}, (1, 0, 0, 7, 0), 23.59072852, 15_874.50),
    ("dichotomy", {"energy": 17_500, "steps": 8}, (1, 0, 0, 7, 0), 23.59072852, 15_874.50),
    ("target", {"energy": 35_000, "pick": "closest"}, (3, 1, 3, 2, 5), 65.27493723, 34_998.44),
    ("dichotomy", {"energy": 35_000, "steps": 1}, (3, 1, 3, 2, 5), 65.27493723, 34_998.44),
    ("dichotomy", {"energy": 35_000, "steps": 6}, (0, 0, 1, 15, 0), 46.86882665, 31_713.10),
    ("target", {"energy": 35_000, "pick": "cheapest"}, (1, 0, 0, 15, 0), 46.6912994, 31_567.45),
    ("dichotomy", {"energy": 35_000, "steps": 10}, (1, 0, 0, 15, 0), 46.6912994, 31_567.45),
]


def through_engine(question, flags):
    fields = {"budget": "budget_millions", "energy": "energy_mwh"}
    settings = {fields.get(flag, flag): value for flag, value in flags.items()}
    return engine.solve(engine.example("romanuke-2018").changed(**{question: settings}), question).data


@pytest.fixture(params=["engine", "command line"])
def ask(request, windplan):
    if request.param == "engine":
        return through_engine
    catalogue = FOLDER / "five_turbines_as_published.csv"

    def through_command_line(question, flags):
        words = [word for flag, value in flags.items() for word in (f"--{flag}", value)]
        return windplan(question, "--turbines", catalogue, "--max-turbines", 25, *words, "--json").json

    return through_command_line


@pytest.mark.parametrize(("question", "flags", "counts", "cost", "energy"), ROWS)
def test_published_row(ask, question, flags, counts, cost, energy):
    answer = ask(question, flags)
    assert answer["fleet"] == {name: n for name, n in zip(NAMES, counts, strict=True) if n}
    assert answer["cost_millions"] == pytest.approx(cost, abs=1e-8)
    assert answer["energy_mwh"] == pytest.approx(energy, abs=0.005)
    assert (answer["proven_optimal"], answer["gap"]) == (True, 0)


def test_empty_steps(ask):
    steps = ask("dichotomy", {"energy": 17_500, "steps": 8})["steps"]
    assert [q for q, step in enumerate(steps, start=1) if step["fleet"] is None] == [2, 4, 5, 6, 7]
    assert [step["cost_cap_millions"] for step in steps[:3]] == pytest.approx(
        [31.969752, 15.984876, 23.977314]
    )


def test_six_steps_are_not_called_the_minimum():
    study = engine.example("romanuke-2018").changed(dichotomy={"energy_mwh": 35_000, "steps": 6})
    answer = engine.solve(study, "dichotomy")
    assert answer.data["above_cheapest_millions"] == pytest.approx(0.178, abs=5e-4)
    assert "true minimum is €0.178 million lower" in answer.sentence
    assert through_engine("dichotomy", {"energy": 35_000, "steps": 9})["above_cheapest_millions"] > 0


@pytest.mark.parametrize(("target", "fleets"), [(17_500, 165), (35_000, 2842)])
def test_fleets_in_the_window(target, fleets):
    problem = fleet_problem(Project(engine.example("romanuke-2018")))
    assert len(window_points(problem, Window(0.9 * target, target))) == fleets


def test_a_budget_that_is_exactly_a_fleets_cost_buys_it_and_a_cent_less_does_not():
    assert through_engine("budget", {"budget": 24.9260983})["energy_mwh"] == pytest.approx(
        16_528.87, abs=0.005
    )
    assert through_engine("budget", {"budget": 24.92609829})["cost_millions"] <= 24.92609829
