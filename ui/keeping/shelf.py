"""The studies that this browser holds, and what the visitor is told where it holds none."""

import re

import streamlit as st

from ui import show, state
from ui.keeping import keeper
from ui.keeping.messages import ID_PATTERN, Listed

from engine.study.file import save_study
from engine.study.model import Study

_TROUBLE = {
    "blocked": "This browser does not let Windplan keep your study. Save it as a file before you leave.",
    "full": "This browser's storage is full, so your last changes are not kept. Save the study as a file, or "
    "delete others under Save and share.",
}


def file_name(study: Study, ending: str) -> str:
    return (re.sub(r"\W+", "-", study.name.lower()).strip("-")[:60] or "study") + ending


def save_button(study: Study, key: str | None = None) -> None:
    st.download_button(
        "Save the study",
        lambda: save_study(study),
        file_name=file_name(study, ".windplan.json"),
        mime="application/json",
        key=key,
        on_click="ignore",
        icon=":material/save:",
    )


def warn_if_not_kept() -> None:
    if (trouble := keeper.trouble()) and keeper.kept_as():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(_TROUBLE[trouble], icon=":material/sync_problem:")
            save_button(state.own_study() or state.study(), "save-unkept")


def draw() -> None:
    st.subheader("In this browser", anchor=False)
    if keeper.trouble() == "blocked":
        st.markdown("This browser does not let Windplan keep studies.")
        return
    st.markdown(
        "Your study is kept as it changes: in this browser, and nowhere else. Clearing the browser's data "
        "deletes it, so save a file of what matters."
    )
    if keeper.studies() == []:
        st.caption("None yet. Your first change starts one.")
    for kept in keeper.studies() or ():
        if re.fullmatch(ID_PATTERN, kept.id):
            _row(kept)


def _row(kept: Listed) -> None:
    is_open = kept.id == keeper.kept_as()
    with st.container(horizontal=True, vertical_alignment="center", key=f"kept-{kept.id}"):
        facts = show.text(f"{kept.changed} · {max(kept.size / 1e6, 0.1):.1f} MB")
        st.markdown(f"**{show.text(kept.name) or 'No name'}**  \n:small[{facts}]", width="stretch")
        if is_open:
            st.badge("Open here", icon=":material/check:", color="green")
        else:
            st.button("Open", key=f"open:{kept.id}", on_click=keeper.open_kept, args=(kept.id,))
        st.button("Copy", key=f"copy:{kept.id}", on_click=lambda: keeper.open_kept(kept.id, as_copy=True))
        with st.popover("Delete"):
            st.button("Delete for good", key=f"delete:{kept.id}", on_click=keeper.delete, args=(kept.id,))
