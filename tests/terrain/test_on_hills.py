import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from engine.files.options import WindOptions
from engine.files.recognise import recognise
from engine.files.wind.settings import wind_of
from engine.homes.noise import Propagation
from engine.layout.evaluation import evaluate, mean_speeds_ms
from engine.layout.feasibility import faults
from engine.layout.grid.genetic import search_grid
from engine.layout.home_rules import Noise, check_at
from engine.layout.lone_yield import lone_loss_shares
from engine.layout.placement import place
from engine.layout.rules import Layout
from engine.layout.search import Effort
from engine.project.model import Project
from engine.project.site_notes import site_warnings
from engine.questions.layout.problem import build_problem
from engine.questions.layout.report import as_json
from engine.questions.layout.solution import with_own_layout
from engine.questions.mix.solutions import fleet_of
from engine.questions.verdict import verdict_on
from engine.report.summary import Summary
from engine.site.elevation import Elevation, Lattice
from engine.study.examples import starting_study
from engine.study.file import open_study, save_study
from engine.study.ground import Ground, StoredElevation, StoredResource
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Home, Shape, SiteSettings
from engine.study.wind import WindFetch
from engine.terrain.flow import transfer
from engine.turbines.energy import net_power_mw
from engine.views import compare
from engine.wind.climate import Weibulls

OPENING = starting_study()
LATTICE = Lattice.round((0, 0, 3000, 3000), 3000)
X, Y = np.meshgrid(LATTICE.x_m, LATTICE.y_m)
TOP, FOOT = (1800.0, 1500.0), (300.0, 1500.0)


def ridge(height_m=90, width_m=600):
    return height_m * np.exp(-(((X - TOP[0]) / width_m) ** 2) - ((Y - TOP[1]) / (3 * width_m)) ** 2)


def study_on(heights_m, holds_for="level", spots=(TOP, FOOT), **site):
    stored = None if heights_m is None else StoredElevation.of(Elevation(LATTICE, heights_m), "Synthetic")
    ground = Ground(elevation=stored, mast_m=site.pop("mast_m", None))
    study = OPENING.changed_at("layout.site", SiteSettings(ground=ground, **site))
    turbines = [PlacedTurbine(x_m=x, y_m=y, type="N163/5700", hub_height_m=148) for x, y in spots]
    return with_own_layout(study.changed_at("wind.holds_for", holds_for), turbines)


def speeds_ms(study):
    return [turbine["mean_speed_ms"] for turbine in as_json(study)["turbines"]]


LEVEL_MS = 7.7 * math.gamma(1 + 1 / 2.2) * 1.48**0.2


def test_level_ground_changes_no_figure():
    homes = {"homes": (Home(x_m=1000, y_m=2300),), "latitude_deg": 52, "longitude_deg": 9}
    flat, plateau = study_on(None, **homes), study_on(np.full(X.shape, 412.0), **homes)
    one, other = as_json(flat), as_json(plateau)
    assert [each.pop("ground_m") for each in (*one["turbines"], *other["turbines"])] == [0, 0, 412, 412]
    for key in ("turbines", "energy_mwh", "equity_npv_millions", "chance_of_loss", "homes"):
        assert one[key] == other[key]
    assert fleet_of(flat, "budget").energy_mwh == fleet_of(plateau, "budget").energy_mwh
    assert speeds_ms(flat) == pytest.approx([LEVEL_MS] * 2)


def test_a_lone_turbine_has_the_energy_of_each_sectors_own_wind():
    study = study_on(ridge(), spots=[TOP])
    project, rose = Project(study), study.wind.wind_rose()
    turbine = next(each for each in project.turbines if each.name == "N163/5700")
    power_mw = 0.0
    for sector in rose.sectors:
        within = sector.direction_deg + np.arange(-14.5, 15)
        factors = project.wind_map.factors(*np.array([TOP]).T, 148, within)[:, 0]
        winds = Weibulls(
            sector.weibull.scale_ms * factors, np.full(30, sector.weibull.shape), np.full(30, 1 / 30)
        )
        power_mw += sector.probability * net_power_mw(turbine, winds, project.climate.air)
    flat_mwh, found = as_json(study_on(None, spots=[TOP]))["gross_energy_mwh"], as_json(study)
    assert found["gross_energy_mwh"] == pytest.approx(8766 * power_mw, rel=0.005)
    assert found["gross_energy_mwh"] > 1.1 * flat_mwh


def test_the_hills_are_counted_once():
    top, foot = speeds_ms(study_on(ridge()))
    assert foot < LEVEL_MS < 1.08 * LEVEL_MS < top
    measured = study_on(ridge(), "mast", mast_m=TOP).changed_at("wind.height_m", 148)
    assert speeds_ms(measured)[0] == pytest.approx(Project(measured).climate.mean_speed_ms)
    assert speeds_ms(measured)[1] / speeds_ms(measured)[0] == pytest.approx(foot / top, rel=0.01)
    typed = Project(study_on(ridge(), None))
    assert typed.typical_factor(100) == pytest.approx(1, abs=0.002)
    assert Project(study_on(ridge())).typical_factor(100) > 1.03


def test_barring_the_hill_makes_the_valley_no_windier():
    barred = (Shape(points_m=((1200, 0), (2400, 0), (2400, 3000), (1200, 3000))),)
    open_land, valley = (study_on(ridge(), "site", [FOOT], exclusions=each) for each in ((), barred))
    assert speeds_ms(valley) == pytest.approx(speeds_ms(open_land))
    assert fleet_of(valley, "budget").energy_mwh < 0.95 * fleet_of(open_land, "budget").energy_mwh


def test_the_invented_hill_adds_nothing_to_a_fleets_wind():
    study = OPENING.changed_at("wind.basis", "reanalysis")
    flat = study.changed_at("layout.site.ground", Ground())
    assert fleet_of(study, "budget").energy_mwh == fleet_of(flat, "budget").energy_mwh
    assert np.ptp(Project(study).wind_map.on_land(150)) > 0.05


def test_a_measurement_from_an_unknown_place_is_doubted_and_gains_nothing():
    study = study_on(ridge(), None).changed_at("wind.basis", "measurement")
    assert "mast" in [getattr(each, "code", "") for each in site_warnings(study)]
    assert speeds_ms(study) == pytest.approx(speeds_ms(study_on(ridge(), "site")))
    placed = study.changed_at("layout.site.ground.mast_m", FOOT)
    assert "mast" not in [getattr(each, "code", "") for each in site_warnings(placed)]
    assert speeds_ms(placed)[0] > 1.1 * LEVEL_MS


def test_the_seabed_moves_no_wind_and_a_polder_keeps_its_depth():
    seabed = np.minimum(0.08 * (X + 200), 0)
    assert speeds_ms(study_on(seabed)) == pytest.approx([LEVEL_MS] * 2)
    assert speeds_ms(study_on(ridge(), offshore=True)) == pytest.approx([LEVEL_MS] * 2)
    assert as_json(study_on(np.full(X.shape, -5.0)))["turbines"][0]["ground_m"] == -5


def test_no_turbine_stands_on_a_slope_past_the_limit():
    flank = (TOP[0] - 420, TOP[1])
    study = study_on(ridge(200), spots=[flank])
    assert "inside “Slopes over 20%”" in verdict_on(study).sentence
    assert verdict_on(study.changed_at("layout.site.ground.most_slope_percent", 30)).kind != "cannot_be_built"
    points = np.random.default_rng(0).uniform(0, 3000, (2000, 2))
    east, north = (points - TOP).T
    height_m = 200 * np.exp(-((east / 600) ** 2) - (north / 1800) ** 2)
    slopes = 2 * height_m * np.hypot(east / 600**2, north / 1800**2)
    is_free = shapely.contains_xy(Project(study).land.allowed, *points.T)
    assert slopes[is_free].max() < 0.22
    assert slopes[~is_free].min() > 0.18


def well_paid(study):
    return study.changed_at("layout.economics.price_per_mwh", 250)


def test_a_weather_model_alone_in_hills_never_pays():
    for heights_m, kind in ((ridge(30), "pays"), (ridge(), "may_pay")):
        verdict = verdict_on(well_paid(study_on(heights_m, None).changed_at("wind.basis", "reanalysis")))
        assert verdict.outlook.chance_of_loss < 0.1
        assert verdict.kind == kind
    assert "Only a measurement" in verdict.advice


def test_rugged_ground_is_warned_of_and_widens_the_uncertainty():
    waves = 400 + 90 * np.cos((X - TOP[0]) * 2 * np.pi / 1200)
    study = well_paid(study_on(waves, spots=[TOP]))
    rix, verdict = Project(study).terrain.ruggedness, verdict_on(study)
    [percent] = (each.percent for each in verdict.outlook.uncertainty.components if each.key == "terrain")
    assert rix > 0.15
    assert percent == pytest.approx(80 * rix)
    assert verdict.kind == "may_pay"
    assert any("rugged" in each for each in site_warnings(study))
    at_mast = study.changed_at("wind.holds_for", "mast").changed_at("layout.site.ground.mast_m", TOP)
    assert Project(at_mast).terrain.unsettled
    assert not Project(at_mast.changed_at("wind.basis", "measurement")).terrain.unsettled


def test_land_that_has_left_its_elevation_is_flat_and_says_so():
    study = study_on(ridge(), width_m=9000)
    assert speeds_ms(study) == pytest.approx([LEVEL_MS] * 2)
    assert any("does not cover the land" in each for each in site_warnings(study))
    verdict = verdict_on(well_paid(study))
    assert (verdict.kind, verdict.outlook.chance_of_loss < 0.1) == ("may_pay", True)
    assert verdict.sentence.endswith("the chance of loss is not known.")


def test_a_saved_study_keeps_its_hills():
    study = study_on(ridge())
    assert speeds_ms(open_study(save_study(study))) == speeds_ms(study)


def test_a_turbine_on_a_hill_is_heard_and_shades_as_one_on_a_tower_that_tall():
    homes = {"homes": (Home(x_m=900, y_m=1600),), "latitude_deg": 52, "longitude_deg": 9}
    hilly, flat = (build_problem(study_on(each, **homes)) for each in (ridge(), None))
    ground = hilly.receptors.elevation
    layout = hilly.layout(*np.array([TOP]).T, np.zeros(1, int))
    tall = replace(layout, hub_height_m=layout.hub_height_m + ground.at(*TOP) - ground.at(900, 1600))
    on_hill, on_tower = (
        check_at(hilly.receptors, hilly.types, layout),
        check_at(flat.receptors, flat.types, tall),
    )
    assert on_hill.noise_dba == pytest.approx(on_tower.noise_dba)
    assert on_hill.shadow.hours == pytest.approx(on_tower.shadow.hours)
    assert on_hill.shadow.hours != pytest.approx(
        check_at(flat.receptors, flat.types, layout).shadow.hours, rel=0.02
    )
    estimate = Noise(hilly.receptors).shares(
        hilly.types[0], layout.hub_height_m[0], layout.x_m, layout.y_m, [0]
    )
    assert estimate[0] == pytest.approx(on_hill.noise_shares, rel=1e-3)
    assert flat.receptors.propagation == Propagation()


def two_options(**site):
    problem = build_problem(study_on(ridge(), **site))
    types = tuple(replace(kind, hub_heights_m=kind.hub_heights_m[-1:]) for kind in problem.types[1:3])
    return replace(problem, types=types, most_turbines=3)


def test_the_grid_search_finds_the_brute_force_optimum_on_a_hill():
    problem = two_options(width_m=2400, height_m=2000, columns=4, rows=2)
    centres = problem.land.cell_centres_m[problem.land.free_cells]
    layouts = (
        problem.layout(*centres[list(cells)].T, np.array(options))
        for count in range(1, 4)
        for cells in itertools.combinations(range(len(centres)), count)
        for options in itertools.product(range(2), repeat=count)
    )
    found = search_grid(problem, Effort(generations=10))
    best = max(evaluate(problem, layout).value for layout in layouts if not faults(problem, layout))
    assert evaluate(problem, found.layout).value == pytest.approx(best, rel=1e-9)
    blind = search_grid(replace(problem, wind_map=None), Effort(generations=10))
    assert evaluate(problem, blind.layout).value < best - 0.1


def test_free_placement_climbs_the_ridge_by_a_table_that_tells_the_truth():
    problem = two_options()
    found, _ = place(problem, "free", Effort(generations=3))
    assert np.abs(found.layout.x_m - TOP[0]).max() < 250
    assert mean_speeds_ms(problem, found.layout).min() > LEVEL_MS
    x_m, y_m = np.random.default_rng(0).uniform(0, 3000, (2, 700))
    tabled = (1 - lone_loss_shares(problem, x_m, y_m)[1]) * (
        problem.gross_energy_mwh(*problem.options[1]) @ problem.probabilities
    )
    in_full = [
        evaluate(problem, problem.layout(x_m[[at]], y_m[[at]], [1])).gross_energy_mwh for at in range(20)
    ]
    assert tabled[:20] == pytest.approx(in_full, rel=0.005)


def wrg(west_m, south_m, scale_at):
    lines = [f"31 31 {west_m} {south_m} 100"]
    for x, y in itertools.product(range(0, 3001, 100), repeat=2):
        sectors = "".join(f"{250:4d}{round(10 * scale_at(x, sector)):4d}{200:5d}" for sector in range(4))
        lines.append(
            f"{'':10}{west_m + x:10.1f}{south_m + y:10.1f}{0:8.1f}{148:5.1f}"
            f"{scale_at(x, 0):5.2f}{2:6.3f}{0:15.1f}{4:3d}{sectors}"
        )
    return "\n".join(lines).encode()


def test_a_resource_grid_serves_in_place_of_the_model():
    reading = recognise(
        wrg(500_000, 5_600_000, lambda x, sector: 6 + x / 1000 + sector / 5), "site.wrg"
    ).wind(WindOptions())
    frame = {"georeference": {"origin_x_m": 500_000, "origin_y_m": 5_600_000}}
    wind = wind_of(reading, "site.wrg", OPENING.wind)
    in_the_file = [(6.3 + x / 1000) * math.gamma(1.5) for x, _ in (TOP, FOOT)]
    for heights_m in (None, ridge()):
        assert speeds_ms(study_on(heights_m, **frame).changed(wind=wind)) == pytest.approx(
            in_the_file, rel=0.003
        )
    elsewhere = study_on(None).changed(wind=wind)
    assert any("does not lie on this land" in each for each in site_warnings(elsewhere))
    assert np.ptp(speeds_ms(elsewhere)) == 0


def test_a_plan_among_hills_and_many_homes_can_be_pinned_and_its_elevation_compared():
    homes = tuple(Home(x_m=9000 + n, y_m=0, name=f"House {n}") for n in range(3400))
    study = study_on(ridge() + np.sin(X * Y))
    for each in (study, study_on(ridge(50), homes=homes)):
        study = compare.pin(each.changed(pins=study.pins), "layout", Summary(title="Layout", sentence=""))
    ours, theirs = compare.differences(study.pins)["Layout › site › ground › elevation"]
    assert ours != theirs
    assert ours.startswith(f"{X.size:,} values")


@pytest.mark.parametrize("roughness_m", [0.03, 0.8])
def test_the_flow_has_the_fetched_landscapes_roughness(roughness_m):
    # On the crest of a wave the speed-up is its amplitude, times its wavenumber, times the transfer function.
    wavenumber = 2 * np.pi / 1500
    fetch = WindFetch(source="atlas", latitude_deg=52, longitude_deg=9, roughness_m=roughness_m)
    study = study_on(400 + 20 * np.cos(wavenumber * (X - TOP[0]))).changed_at("wind.upload", {"fetch": fetch})
    found = Project(study).wind_map.factors(*np.array([TOP]).T, 30, np.array([270.0])).item()
    felt = transfer(np.array([wavenumber]), 30, roughness_m).item()
    assert found - 1 == pytest.approx(20 * wavenumber * felt, rel=0.02)


def test_each_tower_feels_the_hill_at_its_own_height():
    problem = build_problem(study_on(ridge()))
    x_m, y_m = np.array([TOP, (TOP[0], 2500)]).T
    layout = replace(problem.layout(x_m, y_m, [0, 0]), hub_height_m=np.array([160.0, 70.0]))
    alone = [
        evaluate(problem, Layout(x_m[[at]], y_m[[at]], layout.type_index[[at]], layout.hub_height_m[[at]]))
        for at in range(2)
    ]
    assert evaluate(problem, layout).gross_mwh == pytest.approx(np.vstack([each.gross_mwh for each in alone]))


def test_nothing_pays_on_a_resource_grid_of_other_land():
    def verdict(west_m):
        grid = StoredResource.of(Lattice(west_m, -500, 1000, 5, 5), np.ones((12, 5, 5)))
        return verdict_on(well_paid(study_on(None)).changed_at("wind.resource", grid))

    assert verdict(-500).kind == "pays"
    assert verdict(600_000).kind == "may_pay"
    assert "does not lie on this land" in verdict(600_000).advice
