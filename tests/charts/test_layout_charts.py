import numpy as np
import pytest
import shapely

from engine.charts.layout_map import land_map, with_neighbours
from engine.project.site import build_land
from engine.questions.layout.appraisal import answer
from engine.questions.layout.charts import layout_charts, main_direction_deg, map_chart, risk_charts
from engine.questions.layout.solution import score_start
from engine.study.examples import example
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Shape, SiteSettings
from engine.study.wind import RoseSettings, SectorSettings

ODD = "<script>$a$ %{x}"


@pytest.fixture(scope="module")
def found():
    """Two turbines in line with a west wind."""
    study = example("risk-case-2").changed(currency="<b>$")
    settings = study.layout
    rose = RoseSettings(sectors=(SectorSettings(direction_deg=270, frequency=1, scale_ms=7, shape=2),))
    scenario = settings.scenarios.entered[0].changed(name=ODD, probability=1, rose=rose)
    kind = settings.turbines.own[0].changed_at("turbine.name", ODD)
    settings = settings.changed_at("scenarios.entered", (scenario,)).changed_at("turbines.own", (kind,))
    start = (PlacedTurbine(x_m=1000, y_m=1000), PlacedTurbine(x_m=1800, y_m=1000))
    study = study.changed(layout=settings.changed(start=start))
    return answer(study.changed_at("layout.result", score_start(study)))


def test_the_map_labels_the_waked_turbine(found):
    turbines = next(trace for trace in map_chart(found).draw().data if trace.name.startswith("2 ×"))
    assert main_direction_deg(found.problem) == 270
    assert list(turbines.x) == [1000, 1800]
    assert turbines.text == (" T1: 0.0%", f" T2: {found.evaluation.turbine_wake_loss[1]:.1%}")


def test_the_scenario_bar_is_the_net_present_value(found):
    assert risk_charts(found)[0].draw().data[0].x == pytest.approx([found.evaluation.expected_npv_millions])


def test_users_names_stay_text_in_every_chart(found):
    drawn = "".join(str(chart.draw().to_dict()) for chart in layout_charts(found))
    assert "&lt;script&gt;" in drawn
    assert not any(markup in drawn for markup in ("<script>", "$a$", "<b>$", " %{x}"))


def test_a_hole_winds_against_its_outline():
    outer, hole = ((0, 0), (900, 0), (900, 900), (0, 900)), ((300, 300), (600, 300), (600, 600))
    site = SiteSettings(kind="polygons", parcels=(Shape(points_m=outer, holes_m=(hole,)),))
    trace = land_map(build_land(site)).data[0]
    points = np.column_stack([trace.x, trace.y])
    assert shapely.LinearRing(points[:5]).is_ccw != shapely.LinearRing(points[6:10]).is_ccw


def test_a_reports_map_has_the_near_homes_once_each_and_the_credit():
    homes = [{"x_m": x_m, "y_m": 0} for x_m in (-500, -499, -300, -9000)]
    found = {"credit": "© <Someone>", "fetched_on": "2026-01-01", "box_m": (0, 0, 1, 1)}
    site = SiteSettings(homes=homes, standing=[{"x_m": 3500, "y_m": 0}], surroundings=found)
    figure = with_neighbours(land_map(build_land(site)), site)
    drawn = {trace.name: list(trace.x) for trace in figure.data}
    assert (drawn["Homes"], drawn["Standing turbines"]) == ([-500, -300], [3500])
    assert figure.layout.annotations[0].text == "© &lt;Someone&gt;"
