"""Adding types from the library, or from a data sheet's headline figures."""

import streamlit as st

from ui import inputs, show, state
from ui.turbines.editor import is_fit, replace_types

from engine.errors import InputError
from engine.project.model import Project
from engine.study.catalogue import TurbineEntry
from engine.study.examples import starting_study
from engine.turbines.library import library


def _described(name: str) -> str:
    turbine = library()[name]
    wind_class = turbine.wind_class
    facts = (
        name,
        turbine.source.partition(";")[0],
        f"{turbine.rated_power_mw:g} MW, {turbine.rotor_diameter_m:g} m",
        f"class {wind_class.label}" if wind_class else "",
        ("offshore" if turbine.offshore else ""),
        ("modelled curve" if turbine.kind == "modelled" else ""),
        ("⚠ faulty curve" if turbine.flags else ""),
    )
    return " · ".join(filter(None, facts))


def _add(names: list[str]) -> None:
    added = names[0] if len(names) == 1 else f"{len(names)} types"
    replace_types(
        [*state.study().catalogue.turbines, *(TurbineEntry(name=name) for name in names)], f"Added {added}."
    )


def from_library() -> None:
    entries = state.study().catalogue.turbines
    present = {name for entry in entries for name in (entry.name, entry.library_name)}
    others = sorted(name for name in library() if name not in present)
    project = Project(state.study())
    fit = [name for name in others if is_fit(project, TurbineEntry(name=name))]
    st.selectbox(
        "Library turbine",
        others,
        index=None,
        format_func=_described,
        placeholder="Type a name or a maker",
        help="Makers' curves from the Open Energy Database, and for newer types a curve modelled from rating and "
        "rotor. A faulty curve takes more from the wind than physics allows, or ends early.",
        **inputs.bound("turbines:library", None, lambda name: _add([name]) if name else None),
    )
    with st.container(horizontal=True):
        st.button(
            f"Add all {len(fit)} that suit the site",
            on_click=_add,
            args=(fit,),
            disabled=not fit,
            help="Leaves out wind classes too weak for your wind, offshore types on land, and faulty curves.",
        )
        usual = starting_study().catalogue.turbines
        st.button(
            "Back to the example types",
            on_click=replace_types,
            args=(usual, "The study has the example types again."),
            disabled=entries == usual,
            icon=":material/restart_alt:",
        )


_FIGURES = (
    ("rated_power_mw", "Rated power, MW", 4.0, 0.1, "From the data sheet."),
    ("rotor_diameter_m", "Rotor diameter, m", 140.0, 1.0, "From the data sheet."),
    ("hub_height_m", "Hub height, m", 120.0, 1.0, "The height of the rotor's centre."),
    ("cut_in_ms", "Cut-in speed, m/s", 3.0, 0.5, "The wind in which it starts."),
    ("cut_out_ms", "Cut-out speed, m/s", 25.0, 0.5, "The wind in which it stops."),
)


def _modelled_entry() -> TurbineEntry:
    name = " ".join(st.session_state["turbines:own:name"].split())
    if not name:
        raise InputError("Give the turbine a name.")
    if any(entry.name == name for entry in state.study().catalogue.turbines):
        raise InputError(f"There already is a type named “{name}”; choose another name.")
    figures = {field: st.session_state[f"turbines:own:{field}"] for field, *_ in _FIGURES}
    entry = TurbineEntry(name=name, kind="modelled", source="Modelled from entered figures").changed(
        **figures
    )
    entry.turbine()
    entry.hub_m()
    return entry


def _add_modelled() -> None:
    try:
        entry = _modelled_entry()
    except InputError as error:
        st.session_state["_own_turbine_error"] = str(error)
        return
    replace_types([*state.study().catalogue.turbines, entry], f"Added {entry.name}, with a modelled curve.")


def modelled() -> None:
    with st.form("turbines:own", border=False):
        st.caption(
            "The power curve is modelled from these figures, and labelled so. Upload the real curve if you have it."
        )
        with st.container(horizontal=True):
            st.text_input(
                "Name",
                "My turbine",
                max_chars=200,
                key="turbines:own:name",
                help="Shown in every answer.",
                width=200,
            )
            for field, label, value, step, meaning in _FIGURES:
                st.number_input(
                    label,
                    value=value,
                    step=step,
                    format="%g",
                    key=f"turbines:own:{field}",
                    help=meaning,
                    width=200,
                )
        st.form_submit_button("Add this turbine", on_click=_add_modelled, icon=":material/add:")
    if error := st.session_state.pop("_own_turbine_error", None):
        st.error(show.text(error), icon=":material/error:")
