"""Someone else's proposal, put together in any order, and its report."""

import io
import re

import openpyxl
import pytest

import engine
from engine.errors import InputError
from engine.project.site import homes_of
from engine.questions import proposal as proposals
from engine.report.html import html_report
from engine.report.workbook import xlsx_report
from engine.services.client import never
from engine.services.search import place_at
from engine.study.examples import starting_study
from engine.study.file import open_study, save_study
from engine.study.link import make_link, open_link
from engine.views.proposal import report
from tests.files.test_stated_values import FAULTS, register

TURBINES, HOMES = (
    {name: (FAULTS / name).read_bytes()} for name in ("proposal_turbines.csv", "proposal_homes.csv")
)


def levels(proposal):
    return proposals.checked(proposal).check.noise_dba


def test_either_file_can_come_first_and_either_can_be_replaced():
    turbines_first = proposals.with_home_files(proposals.with_turbine_files(None, TURBINES), HOMES)
    homes_alone = proposals.with_home_files(None, HOMES)
    assert proposals.checked(homes_alone) is None
    assert levels(proposals.with_turbine_files(homes_alone, TURBINES)) == pytest.approx(
        levels(turbines_first)
    )
    again = proposals.with_turbine_files(proposals.with_home_files(turbines_first, HOMES), TURBINES)
    assert (len(again.turbines), len(again.site.homes)) == (4, 3)
    with pytest.raises(InputError, match="None of the homes lies near"):
        proposals.with_home_files(turbines_first, {"far.csv": b"lat,lon\n40.1,3.1\n"})


def test_one_file_puts_the_other_on_the_map():
    unnamed = {"t.csv": b"x,y\n684900,5543900\n685300,5543600\n"}
    proposal = proposals.with_home_files(proposals.with_turbine_files(None, unnamed), HOMES, unnamed)
    assert proposals.checked(proposal).check.nearest_turbine_m.max() < 2000
    whole = register(900, 6)
    with pytest.raises(InputError, match="Give a boundary or homes"):
        proposals.with_turbine_files(None, whole)
    assert 3 <= len(proposals.with_home_files(None, {"h.csv": b"lat,lon\n52,9\n"}, whole).turbines) < 10


def test_fetched_homes_go_stale_when_the_turbines_move_away(stand_in):
    proposal = proposals.with_turbine_at(proposals.at_place(place_at(50, 11)), (0, 0))
    proposal = proposals.with_fetched(
        proposal, proposals.fetch(proposal.site, proposals.lacking(proposal), never)
    )
    assert {request.service for request in stand_in.requests} == {"overpass", "elevation"}
    assert homes_of(proposal.site)
    assert not proposals.lacking(proposal)
    moved = proposals.with_turbine_at(proposal, (1500, 0))
    assert proposals.lacking(moved) == ["surroundings"]
    assert "Fetch them again" in " ".join(proposals.doubts(moved))


def test_it_is_saved_with_the_study_and_never_travels_in_a_link():
    study = starting_study().changed(proposal=proposals.with_home_files(None, HOMES))
    assert open_study(save_study(study)) == study
    link = make_link(study)
    assert open_link(link.code)[0].proposal is None
    assert any("proposal" in words for words in link.left_out)


def test_the_report_has_the_worst_homes_and_no_money_and_the_workbook_has_all():
    rows = "".join(f"<i>No. {row}</i>,{50.012 - row / 5000},11.58\n" for row in range(60))
    proposal = proposals.with_turbine_files(None, TURBINES)
    proposal = proposals.with_home_files(proposal, {"h.csv": f"name,lat,lon\n{rows}".encode()})
    made = report(proposal, proposals.checked(proposal), chosen=40)
    page = html_report(made).decode().partition("<script>")[0]
    words = re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert made.answers[0].title == "At <i>No. 40</i>"
    assert "<i>" not in page
    assert len(set(re.findall(r"No\. \d+", words))) == 16
    assert not re.search("€|price|invest|return|million", words, re.IGNORECASE)
    cells = [row[0] for row in openpyxl.load_workbook(io.BytesIO(xlsx_report(made)))["All homes"].values]
    assert sum(str(cell).startswith("<i>No.") for cell in cells) == 60


def test_a_plan_has_the_same_view_and_few_homes_in_print():
    neighbours = engine.solve(starting_study(), "layout").summaries[1]
    assert neighbours.charts[1].title.startswith("The view from")
    assert "Trees and buildings" in neighbours.charts[1].caption
    assert neighbours.charts[1].draw().data
    assert neighbours.tables[0].most_printed == 15
