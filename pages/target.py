import streamlit as st

from ui import inputs, mix, show, state
from ui.frame import quick_page

from engine.questions.mix import fleet_text
from engine.questions.mix.target import PICKS, pick_title
from engine.wording import energy, money


def draw() -> None:
    state.set_up("target")
    mix.energy_window("target")
    wide, narrow = st.columns([3, 1])
    with narrow:
        mix.minimum_energy("target")
    with wide:
        inputs.choice("What matters most", "target.pick", {pick: pick_title(pick) for pick in PICKS})
    mix.settings_row("target")
    if answered := mix.answer("target"):
        found, summary = answered
        picks = [pick for pick in PICKS if pick in found.solutions]
        for column, pick in zip(st.columns(len(picks), border=True), picks, strict=True):
            solution = found.solutions[pick]
            cost = money(state.study(), solution.fleet.cost_millions)
            column.markdown(
                f"**{pick_title(pick)}**  \n"
                f"{show.text(f'{energy(solution.fleet.energy_mwh)} for {cost}')}  \n"
                f"{show.text(fleet_text.describe(solution.fleet))}"
            )
            column.caption(PICKS[pick])
        show.details(summary)
        mix.uncertain("target")


quick_page("target", draw)
