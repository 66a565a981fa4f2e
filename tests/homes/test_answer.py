"""The homes in the layout's answer and in the report."""

import pytest

from engine import example
from engine.questions.layout import appraisal, at_homes
from engine.questions.layout.solution import score_start
from engine.report.html import html_report
from engine.views.report import answer_all, build_report

HOMES = [{"name": "Far", "x_m": -3000, "y_m": 500}, {"name": "<i>Mill</i>", "x_m": -150, "y_m": 600}]


@pytest.fixture(scope="module")
def study():
    site = example("risk-case-2").layout.site.changed(homes=HOMES, latitude_deg=-38, longitude_deg=143)
    start = [{"x_m": 150, "y_m": 600}, {"x_m": 2500, "y_m": 2500}]
    study = example("risk-case-2").changed_at("layout.site", site).changed_at("layout.start", start)
    return study.changed_at("layout.result", score_start(study))


def test_the_loss_to_stops_is_the_one_taken_off_the_energy(study):
    found = appraisal.answer(study)
    unstopped = appraisal.evaluate(study.changed_at("layout.homes.shadow_rule", "report"))
    lost = 1 - found.evaluation.energy_mwh / unstopped.energy_mwh
    assert lost > 0
    assert at_homes.of_answer(found).stop_share == pytest.approx(lost)


def test_the_report_has_the_table_the_contours_and_the_calendar(study):
    _, outcomes = answer_all(study, questions=["layout"])
    assert [home["name"] for home in outcomes["layout"].data["homes"]] == ["Far", "<i>Mill</i>"]
    page = html_report(build_report(study, outcomes)).decode()
    for words in (
        "Homes, the worst first",
        "Noise 40 dB(A)",
        "Shadow 30 h a year",
        "When shadow can fall on",
    ):
        assert words in page
    assert "<i>Mill" not in page
