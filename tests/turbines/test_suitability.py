"""Wind classes, offshore types, quotes and ratings."""

import math

import numpy as np
import pytest

import engine
from engine.errors import InputError
from engine.project.model import Project
from engine.project.turbine_notes import qualified, turbine_warnings
from engine.questions.plan_choice import with_question
from engine.questions.registry import solve
from engine.study.catalogue import CostModel, TurbineEntry
from engine.study.layout import LayoutSettings
from engine.turbines.library import library
from engine.turbines.wind_class import estimated_class, stated_class
from engine.views.turbines import summary

SPEEDS = tuple(range(3, 26))
POWER = tuple(min(3.0, 3 * (speed / 12) ** 3) for speed in SPEEDS)


def project(mean_ms, *turbines, **wind):
    """A Rayleigh wind of that mean, at every hub unless a height is given."""
    wind = {"scale_ms": mean_ms / math.gamma(1.5), "shape": 2, "height_m": None} | wind
    return Project(engine.Study().changed(wind=wind, catalogue={"turbines": turbines}))


def said(found):
    return " ".join(turbine_warnings(found, found.turbines))


@pytest.mark.parametrize(
    ("text", "limit_ms"),
    [
        ("IEC/EN IIA", 8.5),
        ("IEC/EN IA; IEC/EN IIA", 10),
        ("iiib", 7.5),
        ("IEC 3", 7.5),
        ("IEC2a", 8.5),
        ("IEC 61400-1 class III", 7.5),
        ("IEC IIA/IEC S", 8.5),
        ("Class IV", 6),
        ("S 8.2", 8.2),
        ("IEC S (7,8 m/s)", 7.8),
        ("IEC SA", None),
        ("S 1.5", None),
        ("IEC", None),
        ("medium wind", None),
        (None, None),
    ],
)
def test_a_class_is_read_from_a_data_sheets_words(text, limit_ms):
    found = stated_class(text)
    assert (found and found.mean_speed_limit_ms) == limit_ms


def test_the_estimate_mostly_agrees_with_stated_classes_and_else_errs_towards_warning():
    misses = np.array(
        [
            estimated_class(t.rated_power_mw, t.rotor_diameter_m).mean_speed_limit_ms
            - t.stated_class.mean_speed_limit_ms
            for t in library().values()
            if t.stated_class
        ]
    )
    assert (len(misses), np.sum(misses == 0), np.sum(misses > 0)) == (22, 16, 1)


@pytest.mark.parametrize(
    ("name", "limit_ms", "is_estimated"),
    [
        ("N117/2400", 7.5, False),
        ("E-141/4200", 8.5, False),
        ("E-82/3000", 10, False),
        ("V163/4500", 7.5, True),
    ],
)
def test_a_wind_past_the_class_is_warned_of(name, limit_ms, is_estimated):
    within, past = project(limit_ms, {"name": name}), project(limit_ms + 0.1, {"name": name})
    assert said(within) == ""
    assert qualified("Proven optimal.", within, within.turbines) == "Proven optimal."
    assert f"{name} ({limit_ms + 0.1:.1f} m/s" in said(past)
    assert ("estimated" in said(past)) == is_estimated
    assert (
        qualified("Proven optimal.", past, past.turbines)
        == f"Proven optimal, but {name} may not suit this site."
    )
    assert "may not suit" in summary(past.study).sentence
    assert turbine_warnings(past, (), past.turbines) == ()


def test_the_wind_is_taken_at_the_hub_and_an_entered_class_overrules_the_librarys():
    def at(hub_m, **more):
        return said(
            project(
                8, {"name": "E-141/4200", "hub_height_m": hub_m, **more}, height_m=100, shear_exponent=0.2
            )
        )

    assert at(99) == ""
    assert f"{8 * 1.59**0.2:.1f} m/s" in at(159)
    assert at(159, wind_class="S 9") == ""


def test_types_are_held_to_land_or_sea():
    own = {"name": "Mine", "kind": "modelled", "rated_power_mw": 5, "rotor_diameter_m": 130}
    on_land = project(7, {"name": "V164/9500"}, {"name": "E-141/4200"}, own)
    at_sea = Project(on_land.study.changed(layout=LayoutSettings().changed_at("site.offshore", True)))
    assert said(on_land).startswith("V164/9500 is built for the sea, and the site is on land.")
    assert said(at_sea).startswith("E-141/4200 is built for land, and the site is at sea.")


def test_todays_machines_are_labelled_as_modelled():
    today = [t for t in library().values() if not t.offshore and t.rotor_diameter_m >= 150]
    assert len(today) == 10
    for turbine in today:
        assert (turbine.kind, turbine.flags) == ("modelled", ())
        assert 4 <= turbine.rated_power_mw <= 7
        assert min(turbine.hub_heights_m) > turbine.rotor_diameter_m / 2 + 20


@pytest.mark.parametrize(
    ("entered", "installation"),
    [
        ({}, 0),
        ({"price_is_turbine_only": True}, 0.4 + 0.25 * 4.2),
        ({"price_is_turbine_only": True, "installation_cost_millions": 0}, 0),
        ({"installation_cost_millions": 0.9}, 0.9),
    ],
)
def test_what_a_quote_covers(entered, installation):
    entry = TurbineEntry(name="E-141/4200", purchase_cost_millions=4.1, **entered)
    assert CostModel().prices(entry) == pytest.approx((4.1, installation))


@pytest.mark.parametrize(
    ("price", "currency", "is_odd"),
    [(4.1, "€", False), (4100, "€", True), (4_100_000, "€", True), (0.0041, "€", True), (700, "¥", False)],
)
def test_a_price_in_the_wrong_unit_is_questioned_even_if_the_type_is_not_bought(price, currency, is_odd):
    study = project(7, {"name": "E-141/4200", "purchase_cost_millions": price}).study
    found = Project(study.changed(currency=currency))
    assert (
        any("Prices are in millions" in line for line in turbine_warnings(found, (), found.turbines))
        == is_odd
    )


def rated(rating_mw):
    curve = {"kind": "table", "speeds_ms": SPEEDS, "power_mw": POWER}
    return project(7, {"name": "X", "rated_power_mw": rating_mw, **curve})


@pytest.mark.parametrize("rating_mw", [1.5, 0.003, 2.3])
def test_a_rating_far_below_its_curve_is_refused(rating_mw):
    with pytest.raises(InputError, match=f"X is rated {rating_mw:g} MW but its curve peaks at 3 MW"):
        summary(rated(rating_mw).study)


@pytest.mark.parametrize(("rating_mw", "is_told"), [(2.5, True), (2.9, False), (3, False), (3000, True)])
def test_a_lesser_mismatch_is_told(rating_mw, is_told):
    assert ("its curve peaks at 3 MW" in said(rated(rating_mw))) == is_told


@pytest.mark.parametrize("question", ["budget", "target", "dichotomy"])
def test_no_fleet_is_called_the_best_without_its_warning(question):
    study = with_question(project(9.7, {"name": "E-141/4200"}).study, question)
    told = solve(study, question).summaries[0]
    assert "E-141/4200 may not suit this site" in told.sentence
    assert any("9.7 m/s, where class II allows 8.5" in warning for warning in told.warnings)
