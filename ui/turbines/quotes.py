"""What is asked about a typed price: whether it is in millions, and what it covers."""

from dataclasses import dataclass

import streamlit as st

from ui import inputs, show, state

from engine.errors import InputError
from engine.project.turbine_notes import likely_millions
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.wording import listed, money

PRICE_FIELDS = {"purchase_cost_millions": "price", "installation_cost_millions": "installation"}
_COVERS = {True: "The turbine only: add the assumed installation", False: "The turbine and its installation"}


@dataclass(frozen=True)
class _Doubt:
    """A figure that waits outside the study until the visitor says what it means."""

    name: str
    field: str
    typed: float
    likely: float


def _priced(entry: TurbineEntry, field: str, millions: float | None) -> TurbineEntry:
    """Installation is never dropped unasked: a price that newly stands alone is for the turbine only."""
    new = entry.changed(**{field: millions})
    if new.has_bare_quote == entry.has_bare_quote:
        return new
    return new.changed(price_is_turbine_only=new.has_bare_quote)


def with_price(study: Study, entry: TurbineEntry, field: str, millions: float | None) -> TurbineEntry:
    """A figure that is far from any turbine's is held back, and asked about."""
    st.session_state.pop("_price_doubt", None)
    try:
        likely = likely_millions(study, millions or 0, entry.turbine().rated_power_mw)
    except InputError:
        likely = None
    if millions is None or likely is None:
        return _priced(entry, field, millions)
    st.session_state["_price_doubt"] = _Doubt(entry.name, field, millions, likely)
    return entry


def _settle(doubt: _Doubt, millions: float) -> None:
    st.session_state.pop("_price_doubt", None)
    entries = state.study().catalogue.turbines
    state.update(
        "catalogue.turbines",
        tuple(
            _priced(entry, doubt.field, millions) if entry.name == doubt.name else entry for entry in entries
        ),
    )


def _set_cover(is_turbine_only: bool) -> None:
    entries = state.study().catalogue.turbines
    state.update(
        "catalogue.turbines",
        tuple(e.changed(price_is_turbine_only=is_turbine_only) if e.has_bare_quote else e for e in entries),
    )


def questions() -> None:
    study = state.study()
    entries = study.catalogue.turbines
    doubt = st.session_state.get("_price_doubt")
    if doubt and any(entry.name == doubt.name for entry in entries):
        _ask_for_unit(study, doubt)
    if quoted := [entry for entry in entries if entry.has_bare_quote]:
        answers = {entry.price_is_turbine_only for entry in quoted}
        st.radio(
            show.text(f"What does your price for {listed(entry.name for entry in quoted)} cover?"),
            list(_COVERS),
            index=None,
            format_func=_COVERS.__getitem__,
            horizontal=True,
            help="Installation is the foundation, the crane and erection. Roads, cables and the grid are extra either "
            "way. To set one type apart, type its Installation in the table: 0 if its price includes it.",
            **inputs.bound("turbines:covers", min(answers) if len(answers) == 1 else None, _set_cover),
        )
        if len(answers) > 1:
            added = listed(entry.name for entry in quoted if entry.price_is_turbine_only)
            st.caption(show.text(f"For now, installation is added for {added} only."))


def _ask_for_unit(study: Study, doubt: _Doubt) -> None:
    st.warning(
        show.text(
            f"You typed {doubt.typed:,.10g} as the {PRICE_FIELDS[doubt.field]} of {doubt.name}, and the table is in "
            f"millions. Did you mean {money(study, doubt.likely)}? It is not used until you answer."
        ),
        icon=":material/help:",
    )
    with st.container(horizontal=True):
        yes, no = f"Yes, {money(study, doubt.likely)}", f"No, {money(study, doubt.typed)}"
        st.button(show.text(yes), on_click=_settle, args=(doubt, doubt.likely), type="primary")
        st.button(show.text(no), on_click=_settle, args=(doubt, doubt.typed))
