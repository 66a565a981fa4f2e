"""A proposal on the map, where its turbines and homes are placed, moved and chosen."""

from dataclasses import replace

import numpy as np

from ui import state
from ui.homes import chosen
from ui.map import site_map, view
from ui.map.parts import MOVE, REMOVE, Event, Marker, Tool

from engine.charts.homes import styled_homes
from engine.charts.style import BLUE, GREY, RED
from engine.project.homes import home_names
from engine.project.site import boundary_of, homes_of, standing_of
from engine.questions import proposal as proposals
from engine.questions.layout.at_homes import AtHomes
from engine.study.layout_site import Home
from engine.study.model import Study
from engine.study.proposal import Proposal

_TURBINE, _HOME = "Proposed turbine", "Home"
_ADD_TURBINES = Tool("Add turbines", "point", "Click where each turbine would stand.", stays_on=True)
_ADD_HOME = Tool("Add my home", "point", "Click on your home.")
# More homes than this are dots, which cannot be moved.
_MOST_HOME_MARKERS = 40
_MARGIN_M, _HOMES_IN_VIEW_M = 700, 3000


def draw(proposal: Proposal, found: AtHomes | None) -> None:
    site = proposal.site
    markers = [*_turbines(proposal), *_homes(proposal, found)]
    land = np.reshape(boundary_of(site).bounds, (2, 2))
    places = np.array([each.at for each in markers]).reshape(-1, 2)
    in_view = np.vstack([land, places[(abs(places - land.mean(axis=0)) < _HOMES_IN_VIEW_M).all(axis=1)]])
    standing = [
        Marker(
            "",
            0,
            (each.x_m, each.y_m),
            "turbine",
            GREY,
            tip="A turbine that stands already.",
            legend="Standing turbine",
        )
        for each in standing_of(site)
    ]

    def on_select(event: Event) -> None:
        if found and event.target == _HOME:
            chosen.choose(found, event.index)
        elif found:
            chosen.on_click(found, event)

    notice = state.notice()
    refusal = notice.message if notice and notice.tone == "error" else ""
    view.draw(
        "proposal",
        site.georeference,
        (*in_view.min(axis=0) - _MARGIN_M, *in_view.max(axis=0) + _MARGIN_M),
        layers=chosen.layers(found) if found else (),
        markers=[*standing, *markers],
        tools=[replace(_ADD_TURBINES, starts_on=not proposal.turbines), _ADD_HOME],
        **site_map.editing(edited),
        on_select=on_select,
        note=refusal or _next_step(proposal),
        note_is_alarm=bool(refusal),
        credits=[site.surroundings.credit] if site.surroundings else [],
        refit_on=state.replacements(),
    )


def _next_step(proposal: Proposal) -> str:
    if not proposal.turbines:
        return "Add the turbines."
    return (
        "Click a home to see what it would hear and see." if homes_of(proposal.site) else "Now add your home."
    )


def _turbines(proposal: Proposal) -> list[Marker]:
    look = Marker(_TURBINE, 0, (0, 0), "turbine", BLUE, legend=_TURBINE, movable=True, actions=(REMOVE,))
    names = (each.name or f"T{number}" for number, each in enumerate(proposal.turbines, start=1))
    return [
        replace(look, index=index, at=(each.x_m, each.y_m), label=name[:14], tip=f"{name}.")
        for index, (each, name) in enumerate(zip(proposal.turbines, names, strict=True))
    ]


def _homes(proposal: Proposal, found: AtHomes | None) -> list[Marker]:
    """Those that were entered, which come first among all the homes."""
    homes = proposal.site.homes[:_MOST_HOME_MARKERS]
    looks = {index: (RED, f"{name}.") for index, name in enumerate(home_names(homes))}
    for _, members, colour, tips in styled_homes(found.check) if found else ():
        looks |= {
            index: (colour, f"{tip}.")
            for index, tip in zip(members.tolist(), tips, strict=True)
            if index in looks
        }
    look = Marker(_HOME, 0, (0, 0), "home", movable=True, actions=(REMOVE,), selects=True)
    return [
        replace(
            look,
            index=index,
            at=(home.x_m, home.y_m),
            colour=looks[index][0],
            tip=looks[index][1],
            label=home.name[:14],
        )
        for index, home in enumerate(homes)
    ]


def edited(study: Study, event: Event) -> Study:
    if (proposal := study.proposal) is None:
        return study
    if event.action == _ADD_TURBINES.label:
        return study.changed(proposal=proposals.with_turbine_at(proposal, event.points[0]))
    is_home = event.action == _ADD_HOME.label or event.target == _HOME
    members = list(study.at("proposal.site.homes" if is_home else "proposal.turbines"))
    place = dict(zip(("x_m", "y_m"), event.points[0], strict=True)) if event.points else {}
    if event.action == _ADD_HOME.label:
        is_first = all(home.name != "My home" for home in members)
        members.append(Home(x_m=place["x_m"], y_m=place["y_m"], name="My home" if is_first else ""))
    elif not 0 <= event.index < len(members):
        return study
    elif event.action == MOVE:
        members[event.index] = members[event.index].changed(**place)
    elif event.action == REMOVE:
        del members[event.index]
    if not is_home:
        return study.changed(proposal=proposals.with_turbines(proposal, members))
    if place:
        chosen.choose_at(**place)
    return study.changed_at("proposal.site.homes", members)
