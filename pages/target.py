import streamlit as st

from ui import inputs, mix, show, state
from ui.frame import page

from engine.answers import fleet_text
from engine.answers.target import PICKS

with page("target"):
    state.set_up("target")
    mix.energy_window("target")
    left, right = st.columns(2)
    with left:
        mix.minimum_energy("target")
    with right:
        explained = "\n\n".join(f"**{pick.capitalize()}**: {meaning}" for pick, meaning in PICKS.items())
        inputs.choice(
            "What matters most", "target.pick", explained, {pick: pick.capitalize() for pick in PICKS}
        )
    mix.settings_row()
    if answered := mix.answer("target"):
        found, summary = answered
        for column, (pick, solution) in zip(st.columns(3, border=True), found.solutions.items(), strict=True):
            cost = fleet_text.money(state.study(), solution.fleet.cost_millions)
            column.markdown(
                f"**{pick.capitalize()}**  \n"
                f"{show.text(f'{fleet_text.energy(solution.fleet.energy_mwh)} for {cost}')}  \n"
                f"{show.text(fleet_text.describe(solution.fleet))}"
            )
            column.caption(PICKS[pick])
        show.details(summary)
        mix.uncertain("target")
