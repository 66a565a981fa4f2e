import csv
import io
import re

import pytest
from playwright.sync_api import expect

from ui.frame import PAGES

import engine
from engine.study.examples import starting_study
from engine.study.link import make_link

ENERGY = "Annual energy, GWh"


def rounded(value):
    return f"{value:#.3g}".rstrip(".")


def gwh(study, question):
    return rounded(engine.solve(study, question).data["energy_mwh"] / 1000)


@pytest.mark.parametrize(
    ("question", "value", "settings", "published"),
    [
        ("budget", 42, {"budget_millions": 42}, ("16.5", "24.9")),
        ("target", 150, {"energy_mwh": 150_000}, ("17.4", "26.6")),
        ("dichotomy", 150, {"energy_mwh": 150_000}, ("15.9", "23.6")),
    ],
)
def test_answer_change_and_published_row(visit, server, question, value, settings, published):
    visitor, study = visit(server, question), starting_study()
    expect(visitor.page.get_by_test_id("stSidebar").get_by_role("link")).to_have_count(len(PAGES))
    expect(visitor.figure(ENERGY)).to_have_text(gwh(study, question))
    visitor.enter("Exact value", value)
    expect(visitor.figure(ENERGY)).to_have_text(
        gwh(study.changed_at(question, study.at(question).changed(**settings)), question)
    )
    visitor.open_example("five turbines, as published")
    expect(visitor.figure(ENERGY)).to_have_text(published[0])
    expect(visitor.figure("Cost")).to_have_text(published[1])
    visitor.click("Back to my study")
    expect(visitor.field("Exact value")).to_have_value(str(value))


def test_the_slider_moves_the_answer_which_survives_a_page_change_and_downloads(visit, server):
    visitor = visit(server, "budget", engine.example("starter"))
    visitor.page.get_by_role("slider").first.press("ArrowRight")
    moved = engine.example("starter").changed(budget={"budget_millions": 61})
    energy = gwh(moved, "budget")
    expect(visitor.figure(ENERGY)).to_have_text(energy)
    expect(visitor.page).to_have_url(re.compile(make_link(moved).code))
    with visitor.page.context.expect_page() as opened:
        visitor.page.get_by_test_id("stSidebar").get_by_role("link", name="Target").click(button="middle")
    expect(opened.value).to_have_url(re.compile(rf"/target\?study={make_link(moved).code}&kept="))
    opened.value.close()
    visitor.go("Overview")
    expect(visitor.figure("Annual energy")).to_have_text(energy)
    visitor.page.go_back()
    expect(visitor.page).to_have_title("Budget · Windplan")
    visitor.settle()
    rows = csv.DictReader(io.StringIO(visitor.download("Download CSV").decode("utf-8-sig")))
    assert rounded(sum(float(row[ENERGY]) for row in rows)) == energy


def test_bad_input_says_what_works_and_stays_as_typed(visit, server):
    visitor = visit(server, "budget", engine.example("starter"))
    visitor.enter("Exact value", 1)
    visitor.sees("Raise it to 3.285 million")
    visitor.enter("Exact value", -4)
    visitor.sees("The budget in millions is -4")
    expect(visitor.field("Exact value")).to_have_value("-4")
    visitor.enter("Exact value", 3.285)
    visitor.sees("1 × E-82/2300")
    visitor.go("Target")
    visitor.enter("Minimum energy, GWh a year", 120)
    visitor.sees("is above the target")
    visitor.enter("Minimum energy, GWh a year", "")
    visitor.sees("The balanced fleet")


@pytest.mark.parametrize("question", ["budget", "target"])
def test_uncertain_wind(visit, server, question):
    visitor = visit(server, question)
    visitor.open_example(engine.example("romanuke-uncertain-wind").name)
    winds = engine.solve(engine.example("romanuke-uncertain-wind"), question).data["uncertain_wind"]
    expect(visitor.figure("Worst wind")).to_have_text(rounded(winds["one_fleet"]["worst_energy_mwh"] / 1000))
    visitor.choose(f"Compare nearby {question}s")
    visitor.sees(f"Efficiency against the {question}")


def test_a_grid_too_large_to_list_is_solved_in_the_background(visit, server):
    visitor = visit(server, "budget", engine.example("starter"))
    visitor.enter("Exact value", 400)
    visitor.choose("Try a range of winds")
    visitor.sees("In any wind within your ranges")
    assert visitor.number("Worst wind") < visitor.number(ENERGY) < visitor.number("Best wind")
