import pytest

from benchmarks.measured_wakes import AT_SEA, measured, modelled
from engine.project.model import Project
from engine.project.published import new_settings
from engine.study.layout import LayoutSettings
from engine.study.model import Study
from engine.wakes.models import WakeModel

# The customary growth at sea overstates the loss straight down the rows of Horns Rev; see docs/trust.md.
WITHIN = {"Lillgrund": 0.05, "Horns Rev": 0.09, "Wieringermeer": 0.05}


@pytest.mark.parametrize("farm", AT_SEA)
def test_a_new_study_is_near_the_measured_farms(farm, shared):
    folder, model = (
        shared / "samples" / "measured",
        wake_of(new_settings().changed_at("site.offshore", AT_SEA[farm])),
    )
    assert modelled(farm, model, folder) == pytest.approx(measured(farm, folder), abs=WITHIN[farm])


def test_older_studies_and_entered_growths_do_not_follow_the_site():
    assert wake_of(LayoutSettings().changed_at("wake.model", "jensen")).growth_rate == 0.04
    assert wake_of(new_settings().changed_at("wake.growth", 0.06)) == WakeModel("jensen", 0.06)
    assert wake_of(new_settings().changed_at("wake.model", "gaussian")) == WakeModel("gaussian")


def wake_of(settings):
    return Project(Study(layout=settings)).wake
