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


def test_each_page_answers_follows_a_change_and_gives_the_published_row(visit, server):
    visitor, study = visit(server, "target"), starting_study()
    expect(visitor.page.get_by_test_id("stSidebar").get_by_role("link")).to_have_count(len(PAGES))
    for question, value, settings, published in (
        ("target", 150, {"energy_mwh": 150_000}, ("17.4", "26.6")),
        ("dichotomy", 150, {"energy_mwh": 150_000}, ("15.9", "23.6")),
        ("budget", 42, {"budget_millions": 42}, ("16.5", "24.9")),
    ):
        visitor.go(question.title())
        expect(visitor.figure(ENERGY)).to_have_text(gwh(study, question))
        visitor.enter("Exact value", value)
        changed = study.changed_at(question, study.at(question).changed(**settings))
        expect(visitor.figure(ENERGY)).to_have_text(gwh(changed, question))
        visitor.open_example("five turbines, as published")
        expect(visitor.figure(ENERGY)).to_have_text(published[0])
        expect(visitor.figure("Cost")).to_have_text(published[1])
        visitor.click("Back to my study")
        expect(visitor.field("Exact value")).to_have_value(str(value))


@pytest.mark.draws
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


def test_a_grid_too_large_to_list_is_solved_in_the_background(visit, server):
    visitor = visit(server, "budget", engine.example("starter"))
    visitor.enter("Exact value", 400)
    visitor.choose("Try a range of winds")
    visitor.sees("In any wind within your ranges")
    assert visitor.number("Worst wind") < visitor.number(ENERGY) < visitor.number("Best wind")
