"""The Money and Returns pages, without a browser."""

import pytest

import engine
from tests.finance.test_capture import PRICED
from tests.questions.test_returns import FLEET, placed
from tests.ui import pages
from tests.ui.pages import labelled, shown


def opened(page, study=FLEET):
    return pages.opened(page, study, **{"returns:uncertainty": True})


@pytest.mark.parametrize("page", ["money", "returns"])
def test_a_new_price_moves_the_value_and_every_input_has_help(page):
    app = opened(page)
    labelled(app.number_input, "rice, € per MWh").set_value(80).run()
    expected = engine.solve(FLEET.changed_at("layout.economics.price_per_mwh", 80), "returns").data
    assert labelled(app.metric, "Value (NPV)").value == f"{expected['equity_npv_millions']:.2g}"
    assert not app.error
    assert [each.label for each in (*app.number_input, *app.radio, *app.toggle) if not each.help] == []


@pytest.mark.parametrize(
    ("page", "path", "value", "words", "label"),
    [
        ("money", "financing.loan_years", 30, "The loan runs for 30 years", "Loan, years"),
        ("returns", "uncertainty.terrain_percent", -3, "“Terrain” in percent is -3", "Terrain"),
    ],
)
def test_bad_input_is_explained_and_can_be_mended(page, path, value, words, label):
    app = opened(page, FLEET.changed_at(path, value))
    assert words in app.error[0].value.replace("\\", "")
    assert labelled(app.number_input, label).value == value
    app.session_state["returns:uncertainty"] = True
    assert not labelled(app.number_input, label).set_value(10).run().error


@pytest.mark.parametrize("page", ["money", "returns"])
def test_opening_the_page_leaves_an_older_studys_figures_alone(page):
    starter = engine.example("starter")
    after = opened(page, starter).session_state["_study"]
    assert engine.solve(after, "returns").data == engine.solve(starter, "returns").data


def test_a_faulty_uncertainty_can_be_mended_though_it_stops_a_layout():
    app = opened("returns", placed().changed_at("uncertainty.terrain_percent", -3))
    assert labelled(app.number_input, "Terrain").value == -3


def test_money_asks_which_price_was_typed_and_a_contract_starts_at_what_the_farm_gets():
    app = opened("money")
    labelled(app.radio, "That price is").set_value("mean").run()
    assert "[Assumed] Wind gets 80%: €48 per MWh" in shown(app.caption)
    labelled(app.number_input, "Captured share").set_value(90).run()
    assert "[Entered] Wind gets 90%: €54 per MWh" in shown(app.caption)
    labelled(app.number_input, "Contract, years").set_value(15).run()
    assert labelled(app.number_input, "Contract price").value == 54


def test_moneys_first_screen_keeps_to_twelve_inputs_and_six_folds():
    app = opened("money", PRICED)
    kinds = ("number_input", "radio", "text_input", "toggle", "selectbox")
    unfolded = sum(len(app.get(kind)) - sum(len(fold.get(kind)) for fold in app.expander) for kind in kinds)
    assert (unfolded, len(app.expander)) == (12, 6)
    labelled(app.toggle, "Stop at negative").set_value(True).run()
    assert "Stopping at negative prices is on" in shown(app.caption)
    assert not app.error


@pytest.mark.parametrize("page", ["money", "returns"])
def test_a_rate_typed_as_a_fraction_is_questioned(page):
    app = opened(page, FLEET.changed_at("financing.interest_percent", 0.05))
    assert "For 5%, enter 5." in shown(app.warning)


def test_returns_edits_the_stops_for_bats_and_the_lines_for_money():
    app = opened("returns")
    assert "bats and ice" in shown(labelled(app.number_input, "bats and ice").set_value(-1).run().error)
    labelled(app.number_input, "bats and ice").set_value(2).run()
    app.session_state["returns:uncertainty"] = True
    labelled(app.run().button, "Count every risk").click()
    app.session_state["returns:uncertainty"] = True
    assert labelled(app.run().number_input, "Price, % of price").placeholder == "15.0"
    assert app.session_state["_study"].losses.bats_and_ice_percent == 2
