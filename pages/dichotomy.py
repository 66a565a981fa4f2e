import streamlit as st

from ui import inputs, mix, show, state
from ui.frame import quick_page

from engine.mix.dichotomy import MOST_STEPS


def draw() -> None:
    state.set_up("dichotomy")
    mix.energy_window("dichotomy")
    left, right = st.columns(2)
    with left:
        mix.minimum_energy("dichotomy")
    with right:
        inputs.slider("Steps", "dichotomy.steps", 1, MOST_STEPS, step=1)
    mix.settings_row("dichotomy")
    if answered := mix.answer("dichotomy"):
        _, summary = answered
        show.details(summary)
    with st.expander("How it works"):
        st.markdown(
            "Step 1 finds the fleet closest to the target at any price. Every later step puts a cap on the cost, "
            "between the highest cap that held no fleet and the lowest that held one, and takes the most energy "
            "under it. The answer is the last fleet found."
        )
        inputs.number("Split ratio", "dichotomy.split_ratio", step=0.05)


quick_page("dichotomy", draw)
