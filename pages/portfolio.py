import streamlit as st

from ui import show
from ui.frame import page
from ui.portfolio import answer, question, sites

with page("portfolio"):
    question.set_up()
    question.main_inputs()
    headline = st.container()
    with (
        st.expander("Your sites: upload records, type statistics, set limits", icon=":material/upload_file:"),
        show.problems(),
    ):
        sites.inputs_for_sites()
    with st.expander("Months and expert settings", icon=":material/tune:"):
        question.expert_inputs()
    with headline:
        answered = answer.headline()
    if answered:
        answer.tabs(*answered)
