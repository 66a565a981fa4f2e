"""What the Layout page's controls do to the study."""

import pytest

from ui.layout.aim import aim_of, with_aim
from ui.site.cells import marked, regridded
from ui.site.uploads import with_types
from ui.table_editor import Field, edited

from engine.project.published import with_study_inputs
from engine.project.site import build_land
from engine.questions.layout.problem import build_problem
from engine.study.examples import example
from engine.study.layout import CriterionSettings
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import SiteSettings
from engine.study.layout_wind import SpeedOffset


def test_a_cell_has_one_mark_and_a_second_click_takes_it_off():
    site = marked(SiteSettings(), [(0, 0), (1, 0)], "road_cells")
    site = marked(site, [(1, 0), (2, 0)], "weak_soil_cells")
    assert (site.road_cells, site.weak_soil_cells) == (((0, 0),), ((1, 0), (2, 0)))
    assert marked(site, [(2, 0)], "weak_soil_cells").weak_soil_cells == ((1, 0),)
    assert marked(site, [(0, 0), (1, 0), (2, 0)], None) == SiteSettings()


def test_marks_keep_their_place_on_a_finer_grid():
    site = example("risk-case-2").layout.site
    before, after = build_land(site), build_land(regridded(site, 30, 30))
    assert after.weak_soil.symmetric_difference(before.weak_soil).area == pytest.approx(0, abs=1e-3)
    assert after.road.hausdorff_distance(before.road) == pytest.approx(0, abs=1e-6)


def test_a_road_survives_a_coarser_grid():
    site = SiteSettings(road_cells=tuple((column, 9) for column in range(10)))
    assert regridded(site, 3, 3).road_cells == ((0, 2), (1, 2), (2, 2))


def test_table_edits_apply_to_the_rows_first_shown():
    rows = [SpeedOffset(change_percent=change, probability=0.25) for change in (-5, 0, 5)]
    fields = (Field("Change", "change_percent"), Field("Chance", "probability", times=100))
    changes = {
        "edited_rows": {2: {"Chance": 40, "Change": None}},
        "deleted_rows": [0],
        "added_rows": [{"Change": 9}],
    }
    found = edited(rows, fields, changes, SpeedOffset(change_percent=0, probability=0.1))
    assert [(row.change_percent, row.probability) for row in found] == [(0, 0.25), (5, 0.4), (9, 0.1)]


def test_cautious_and_bold_differ_in_the_sign_of_the_tolerance():
    bold = with_aim(CriterionSettings(risk_tolerance_millions=3), "seeking")
    assert (bold.kind, bold.risk_tolerance_millions, aim_of(bold)) == ("utility", -3, "seeking")
    assert with_aim(bold, "averse").risk_tolerance_millions == 3


@pytest.mark.parametrize("name", ["risk-case-2", "iea37-16"])
def test_own_wind_and_turbines_replace_an_examples(name):
    study = example(name).changed_at("layout.start", (PlacedTurbine(x_m=0, y_m=0, type="Type A"),))
    own = with_study_inputs(study.changed_at("wind.scale_ms", 9))
    problem = build_problem(own)
    assert [kind.name for kind in problem.types] == [entry.name for entry in study.catalogue.chosen()]
    mean_speed_ms = sum(each.probability * each.wind.moment(1) for each in problem.scenarios)
    assert mean_speed_ms == pytest.approx(own.wind.weibull().moment(1), rel=0.02)
    assert problem.share_after_losses == study.losses.share_after_losses(wakes=False)
    assert (own.layout.site, own.layout.start[0].type) == (SiteSettings(), None)


def test_only_a_stand_in_type_changes_a_hub_height():
    offered = {kind.name: kind for kind in build_problem(example("risk-case-2")).types}
    given = [("MM82", 59), ("type a", 59), (None, None)]
    turbines = [PlacedTurbine(x_m=0, y_m=0, type=name, hub_height_m=hub) for name, hub in given]
    matched = with_types(turbines, {"MM82": "Type B", "type a": "Type A", None: "Type C"}, offered)
    assert [(each.type, each.hub_height_m) for each in matched] == [
        ("Type B", 60),
        ("Type A", 59),
        ("Type C", 80),
    ]
