"""A slow browser, or a slow line, changes nothing that the visitor did not change."""

import pytest
from playwright.sync_api import expect

import engine
from engine.project.limits import with_budget
from engine.study.examples import starting_study
from engine.study.link import make_link
from tests.browser.test_three_visitors import synthetic_mast

pytestmark = pytest.mark.message_by_message
BUDGET, PRICE = "Budget, € million", "Price, € per MWh"
# Keeps the last message that held the box's value, to be sent again as if it had been on its way all the while.
ECHO = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    if (new TextDecoder().decode(data).includes("Mean speed")) window.echo = () => send.call(this, data);
    send.call(this, data);
};"""


def test_a_guess_that_arrives_late_does_not_scale_the_measured_wind(visit, server, tmp_path):
    visitor = visit(server, "wind", engine.example("starter"), script=ECHO)
    visitor.enter("Mean speed, m/s", 9)
    measured_ms = synthetic_mast(mast := tmp_path / "synthetic-mast.csv")
    visitor.upload(mast)
    expect(visitor.field("Mean speed, m/s")).to_have_count(0)
    visitor.page.evaluate("echo()")
    visitor.settle()
    visitor.go("Overview")
    expect(visitor.field("Mean wind, m/s")).to_have_value(f"{measured_ms:.2f}")


def test_a_box_whose_code_arrives_after_the_plan_keeps_its_limit(visit, server):
    page = (visitor := visit(server, "share")).page
    held = []
    with page.route("**/NumberInput*.js", lambda route: held.append(route)):
        page.goto(f"{server.url}/?study={make_link(with_budget(starting_study(), 20)).code}")
        visitor.sees("The plan of 2 turbines")
        [route] = held
        route.continue_()
    visitor.enter("Tip height, m", 250)
    expect(visitor.field(BUDGET)).to_have_value("20")
    assert "The plan of 2 turbines" in visitor.verdict()


def test_typing_survives_an_answer_and_the_end_of_a_search(visit, server):
    visitor = visit(server)
    visitor.field(BUDGET).fill("40")
    # Leaving the first box enters its value.
    visitor.field(PRICE).fill("7")
    visitor.verdict()
    assert visitor.number("Investment") <= 40
    expect(visitor.field(PRICE)).to_have_value("7")
    expect(visitor.field(BUDGET)).to_have_value("40")
