"""Links, reloads, other visitors, and names that look like markup."""

import re
import sys

import pytest
from playwright.sync_api import expect

import engine
from benchmarks.live_app import HOSTED, serve
from engine.questions.plan_choice import placing
from engine.study.link import make_link

NAMES = ["<script>alert(1)</script>", "[x](y)", "$a$", "=1+1", "<b>b</b> *c* :red[d] www.example.org :smile:"]


@pytest.mark.draws("StreamlitSyntaxHighlighter")
def test_the_address_survives_a_reload_and_a_fresh_server_but_reaches_no_other_visitor(
    visit, server, fresh_server
):
    visitor = visit(server, "budget")
    visitor.enter("Exact value", 77)
    visitor.go("Target")
    visitor.enter("Exact value", 123)
    expect(visitor.figure("Annual energy")).to_have_text(re.compile("^12"))
    energy = visitor.figure("Annual energy").inner_text()
    other = visit(server, "budget")
    other.sees("€50 million buys")
    other.leave()
    visitor.page.reload()
    expect(visitor.figure("Annual energy")).to_have_text(energy)
    visitor.go("Save and share")
    link = visitor.page.get_by_test_id("stCode").inner_text().strip()
    assert link.startswith(f"{server.url}/?study=")
    visitor.leave()
    # By a deep link, which a fresh server opens without app.py.
    colleague = visit(fresh_server, link.replace(f"{server.url}/", "target"))
    expect(colleague.figure("Annual energy")).to_have_text(energy)
    colleague.go("Overview")
    expect(colleague.field("Budget, € million")).to_have_value("77")


def shown_as_text(page, area):
    """The words on the page, once sure that no name has become markup."""
    assert area.locator("a[href='y'], a[href$='/y'], a[href*='example.org'], .katex, em").count() == 0
    assert area.locator("b, tspan").filter(has_text=NAMES[4][3]).get_by_text("b", exact=True).count() == 0
    return area.inner_text().replace("\u2060", "")


@pytest.mark.draws
def test_names_stay_text_in_pages_charts_and_the_report(visit, server, tmp_path):
    study = engine.example("starter").changed(name=NAMES[4], currency="$", budget={"budget_millions": 18})
    study = study.changed_at("wind.source", NAMES[1]).changed_at(
        "catalogue.turbines", [{"name": name, "library_name": "E-82/2300", "least": 1} for name in NAMES]
    )
    study = placing(study, "target", dict.fromkeys(NAMES, 1)).changed_at("layout.search.generations", 3)
    visitor = visit(server, f"budget?study={make_link(study).code}")
    dialogs, requests = [], []
    visitor.page.on("dialog", lambda dialog: dialogs.append(dialog.message) or dialog.dismiss())
    main = visitor.page.get_by_test_id("stMain")
    expect(main.locator(".legendtext").filter(has_not_text="Best").filter(has_not_text="Your")).to_have_text(
        NAMES
    )
    visitor.verdict()
    visitor.choose("Assumptions behind this answer")
    visitor.sees("Source:")
    assert ", ".join(NAMES[:4]) in shown_as_text(visitor.page, main)
    visitor.verdict()
    visitor.click("Pin to compare")
    for title, words in (
        ("Layout", "Wake loss"),
        ("Turbines", NAMES[2]),
        ("Wind", NAMES[1]),
        ("Compare", "matters"),
    ):
        visitor.go(title)
        visitor.sees(words)
        shown_as_text(visitor.page, main)
    visitor.go("Overview")
    assert NAMES[4] in shown_as_text(visitor.page, main)
    visitor.go("Save and share")
    visitor.click("Make the report")
    (tmp_path / "report.html").write_bytes(visitor.download("Download the report"))
    visitor.page.on("request", lambda request: requests.append(request.url))
    visitor.page.goto((tmp_path / "report.html").as_uri())
    charts = visitor.page.locator("[data-figure]")
    in_budget = visitor.page.locator("section:has(h2:text-is('Budget')) [data-figure]")
    expect(visitor.page.locator("[data-figure].js-plotly-plot")).to_have_count(charts.count())
    expect(in_budget.nth(1).locator(".legendtext")).to_have_text(NAMES)
    assert all(name in shown_as_text(visitor.page, visitor.page.locator("body")) for name in NAMES)
    assert all(url.startswith(("file:", "data:", "blob:")) for url in requests)
    assert not dialogs


def test_a_second_job_queues_until_the_first_visitor_leaves(visit):
    endless = engine.example("iea37-64").changed_at("layout.search.seconds", 500)
    with serve(HOSTED, environment={"WINDPLAN_JOBS_AT_ONCE": "1", "WINDPLAN_ABSENT_SECONDS": "1"}) as small:
        first = visit(small, "layout", endless)
        expect(first.page.get_by_role("button", name="Stop").first).to_be_visible()
        second = visit(small, "share")
        second.click("Make the report")
        second.sees("You are number 1 in line")
        first.leave()
        second.sees("Download the report")


# A server whose memory is all claimed by other work, until a file appears.
FULL_SERVER = """
import os, threading, time
from ui.server import memory
from streamlit.web.cli import main

def other_work():
    with memory.ALLOWANCE.room_for_helper(memory.ALLOWANCE.megabytes):
        while not os.path.exists(os.environ["ROOM"]):
            time.sleep(0.05)

threading.Thread(target=other_work, daemon=True).start()
main()
"""


def test_an_upload_that_must_wait_says_so_and_is_read_once_there_is_room(visit, tmp_path):
    (tmp_path / "mast.csv").write_text("speed_ms\n" + "".join(f"{3 + row % 11}\n" for row in range(150)))
    command = (sys.executable, "-c", FULL_SERVER, "run", "app.py")
    with serve(command, environment={"ROOM": str(tmp_path / "room"), "WINDPLAN_MEMORY_MB": "4000"}) as full:
        visitor = visit(full, "wind")
        visitor.page.locator("input[type=file]").first.set_input_files(tmp_path / "mast.csv")
        expect(visitor.page.get_by_test_id("stToast")).to_contain_text(
            "will be read as soon as there is room"
        )
        (tmp_path / "room").touch()
        visitor.sees("mast.csv")
        expect(visitor.page.get_by_role("button", name="Undo")).to_be_visible()
