"""A layout on the map, with turbines that can be dragged, added and removed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import shapely

from ui import answers, state
from ui.layout.moves import TURBINE, moved
from ui.map import site_map
from ui.map.parts import REMOVE, Event, Layer, Marker, Tool

from engine.charts.layout_map import wind_words
from engine.charts.style import GREY, ORANGE
from engine.errors import WindplanError
from engine.layout.feasibility import at_fault
from engine.questions.layout import charts
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.problem import to_turbines
from engine.wording import energy, money

_ADD = Tool("Add a turbine", "point", "Click where it should stand.")


def draw(
    found: LayoutAnswer,
    key: str = "layout-map",
    more_layers: Sequence[Layer] = (),
    margin_m: float = 0.0,
    on_select: Callable[[Event], None] | None = None,
) -> None:
    """`more_layers` tell of the homes, whose own markers would hide them."""
    site_map.draw(
        key,
        found.study,
        layers=[*more_layers, *_routes(found)],
        markers=[replace(each, movable=True, actions=(REMOVE,)) for each in _turbines(found)],
        tools=[_ADD],
        **site_map.editing(moved),
        note=_note(found),
        note_is_alarm=bool(found.faults),
        height=520,
        margin_m=margin_m,
        with_homes=not more_layers,
        on_select=on_select,
    )


def parts() -> tuple[list[Layer], list[Marker]]:
    """The plan's, for a map on which it is only looked at. The verdict says why there may be none."""
    with suppress(WindplanError):
        if found := answers.layout():
            return _routes(found), [*_turbines(found)]
    return [], []


def to_look_at(key: str, height: int) -> None:
    layers, markers = parts()
    site_map.draw(key, state.study(), layers=layers, markers=markers, height=height)


def _turbines(found: LayoutAnswer) -> Iterator[Marker]:
    scored = found.evaluation
    for marker, energy_mwh, loss, is_wrong in zip(
        site_map.turbine_markers(found.study, to_turbines(found.problem, scored.layout), TURBINE),
        scored.turbine_energy_mwh,
        scored.turbine_wake_loss,
        at_fault(found.problem, scored.layout).tolist(),
        strict=True,
    ):
        yield replace(
            marker,
            label=f"T{marker.index + 1}: {loss:z.1%}",
            tip=f"{marker.tip} {energy(energy_mwh)} a year, {loss:z.1%} lost to wakes.",
            at_fault=is_wrong,
        )


def _routes(found: LayoutAnswer) -> list[Layer]:
    works = found.evaluation.investment
    cables = works.cables_m if found.problem.land.substation_m else ()
    return [
        Layer("New roads", [*map(shapely.LineString, works.roads_m)], GREY, width=3),
        Layer("Cables", [*map(shapely.LineString, cables)], ORANGE, dashed=True),
    ]


def caption(found: LayoutAnswer) -> str:
    main = state.remember(
        "main-wind", found.problem.scenarios, lambda: [charts.main_direction_deg(found.problem)]
    )[0]
    wind = "" if main is None else f" {wind_words('Main wind', main)}."
    return f"Beside each turbine is the share of its energy lost to wakes.{wind}"


def _note(found: LayoutAnswer) -> str:
    """On the map itself, since on a phone the answer's figures are out of sight."""
    now = found.evaluation
    value = now.appraisal.value_millions
    moved_by = state.moved("map", {"energy": now.energy_mwh / 1000, "value": value})
    if found.faults or not (moved_by and found.result.is_the_visitors):
        return " ".join(found.faults[:2]) or "Drag a turbine to move it, or click it to remove it."
    return (
        f"{energy(now.energy_mwh)} a year ({moved_by['energy']:+z,.2f}), "
        f"value {money(found.study, value, 2)} ({moved_by['value']:+z,.2f})."
    )
