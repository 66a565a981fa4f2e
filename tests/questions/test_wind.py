import numpy as np
import pytest

from engine.files.templates import WIND_TEMPLATES
from engine.project.model import Project
from engine.project.wind_notes import wind_warnings
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.study.wind import WindSettings, speeds_of
from engine.turbines.energy import expected_power_mw
from engine.turbines.modelled import modelled_curve
from engine.views import turbines, wind
from engine.views.wind_analysis import analyse, energy_error
from engine.wind.weibull import Weibull

SPEEDS = (7 * np.random.default_rng(1).weibull(2, 8760)).round(2)
TIMES = np.datetime64("2021-01-01T00:00") + np.arange(8760) * np.timedelta64(1, "h")
MAST = "time,ws_50m,ws_100m,wd\n" + "".join(
    f"{t},{v},{v * 2**0.25:.3f},90\n" for t, v in zip(TIMES, SPEEDS, strict=True)
)
BARE = "speed\n" + "\n".join(map(str, SPEEDS))


def uploaded(text, base=None, **options):
    return wind.wind_from_file(text.encode(), "wind.csv", base or WindSettings(), **options)


def test_an_upload_sets_weibull_rose_record_and_shear():
    settings, _ = uploaded(
        MAST, WindSettings(air_density_kg_m3=1.1).changed_at("interval.used", True), height_m=50
    )
    assert (settings.scale_ms, settings.shape) == pytest.approx((7, 2), rel=0.02)
    assert (settings.height_m, settings.shear_exponent, settings.air_density_kg_m3) == (50, 0.25, 1.1)
    assert [sector.direction_deg for sector in settings.wind_rose().sectors] == [90]
    assert settings.record.series().speeds_ms.tolist() == SPEEDS.tolist()
    assert not settings.interval.used
    assert settings.interval.scale_low_ms < settings.scale_ms < settings.interval.scale_high_ms
    assert WindSettings.model_validate_json(settings.model_dump_json()) == settings


def test_nothing_of_the_old_wind_survives_an_upload():
    settings, notes = uploaded(BARE)
    assert (settings.rose, settings.height_m) == (None, None)
    assert any("every hub" in note for note in notes)
    assert any("no directions" in note for note in notes)
    assert not any("height" in warning for warning in wind_warnings(settings.at_height(60)))
    climate, _ = uploaded(WIND_TEMPLATES["Speed histogram"], uploaded(MAST)[0])
    assert (climate.record, climate.rose) == (None, None)


def test_relabelling_a_stated_height_is_warned_of():
    assert "read for 100 m" in wind_warnings(uploaded(MAST)[0].at_height(150))[-1]


def test_row_order_changes_no_result():
    header, *rows = MAST.splitlines()
    np.random.default_rng(2).shuffle(rows)
    assert uploaded("\n".join([header, *rows])) == uploaded(MAST)


def test_the_energy_error_is_against_the_raw_series():
    settings, _ = uploaded(BARE)
    faster = settings.changed(scale_ms=8)
    curve = modelled_curve(3.5, 126)
    drawn = 8 * np.random.default_rng(3).weibull(settings.shape, 1_000_000)
    expected = curve.power_at(drawn).mean() / curve.power_at(SPEEDS).mean() - 1
    assert energy_error(faster, speeds_of(faster.record), faster.weibull()) == pytest.approx(
        expected, abs=0.005
    )
    assert "adjusted by hand to a mean of 7.0" in wind_warnings(faster)[-1]
    steadier = settings.changed(shape=2.6)
    steadier = steadier.scaled(settings.climate().mean_speed_ms / steadier.climate().mean_speed_ms)
    assert "shape was changed by hand to 2.60" in wind_warnings(steadier)[-1]
    assert [wind.climate().adjusted for wind in (settings, faster, steadier)] == [None, "mean", "shape"]


def test_a_climate_that_no_weibull_fits_gives_the_energy_of_its_sectors():
    project = Project(Study(wind=uploaded("direction,frequency,A,k\n0,70,3,4\n180,30,14,6\n")[0]))
    turbine = project.turbines[0]
    weak, strong = (expected_power_mw(turbine.curve, Weibull(*wind)) for wind in ((3, 4), (14, 6)))
    assert project.gross_energy_mwh(turbine) == pytest.approx(8766 * (0.7 * weak + 0.3 * strong), rel=1e-3)


def test_the_default_fit_keeps_the_energy_of_real_sites_best(shared):
    errors = []
    for path in sorted((shared / "samples/network/wind_toolkit_2012").iterdir())[::3]:
        settings, _ = wind.wind_from_file(path.read_bytes(), path.name, WindSettings())
        analysis = analyse(settings)
        errors.append([abs(energy_error(settings, analysis.measured, fit)) for fit in analysis.fits.values()])
    assert np.mean(errors, axis=0).argmin() == 0
    assert np.mean(errors, axis=0)[0] < 0.02


def test_editing_the_wind_moves_the_example_rose_with_it():
    settings = WindSettings(scale_ms=9, shape=3)
    for sector in settings.wind_rose().sectors:
        assert (sector.weibull.scale_ms, sector.weibull.shape) == pytest.approx((9, 3))


@pytest.mark.parametrize("text", [None, MAST, BARE, *WIND_TEMPLATES.values()], ids=lambda text: "")
def test_every_kind_of_wind_has_a_summary_that_draws(text):
    settings = uploaded(text)[0] if text else WindSettings()
    summary = wind.summary(Study(wind=settings.changed_at("interval.used", True)))
    mean = speeds_of(settings.record or settings.histogram).mean_speed_ms if text else 7.5 * 0.886227
    assert f"{mean:.1f} m/s" in summary.sentence
    assert all(chart.draw().data for chart in summary.charts)


def test_the_turbines_summary_names_the_best_buy_and_doubtful_curves():
    entries = (
        TurbineEntry(name="<b>cheap</b>", library_name="E-82/2300", purchase_cost_millions=1),
        TurbineEntry(name="V164/8000"),
        TurbineEntry(name="V90/2000", chosen=False),
    )
    study = Study().changed_at("catalogue.turbines", entries)
    summary = turbines.summary(study)
    assert "<b>cheap</b> gives the most" in summary.sentence
    at_hub = Weibull(7.5 * (entries[0].hub_m() / 100) ** 0.14, 2)
    net_mw = expected_power_mw(entries[0].turbine().curve, at_hub) * study.losses.share_after_losses()
    assert summary.figures[0].value == pytest.approx(8.766 * net_mw)
    assert sum("Betz" in warning for warning in summary.warnings) == 1
    assert summary.tables[0].frame["Price"].tolist() == ["entered", "assumed"]
    assert all(
        "<b>" not in chart.draw().to_json().replace("\\u003c", "<").replace("\\u003e", ">")
        for chart in summary.charts
    )
