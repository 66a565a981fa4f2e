"""A map of a site, with whatever a page puts on top."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from shapely import Point

from ui import state
from ui.map import site_parts, surroundings, view
from ui.map.parts import UNDO, Event, Layer, Marker

from engine.charts.style import BLUE
from engine.errors import WindplanError
from engine.project.site import land_of, site_of
from engine.questions.layout.charts import type_colours
from engine.questions.layout.ground import picture_of
from engine.study.layout_result import PlacedTurbine
from engine.study.model import Study

_IN_VIEW_M = 1500


def draw(
    key: str,
    study: Study,
    *,
    layers: Sequence[Layer] = (),
    markers: Sequence[Marker] = (),
    editable: bool = False,
    margin_m: float = 0.0,
    with_homes: bool = True,
    **options: Any,
) -> None:
    """`options` are those of `view.draw`."""
    site, land = site_of(study), land_of(study)

    def allowed(parts: Iterable[Layer]) -> list[Layer]:
        return [layer if editable else replace(layer, actions=(), editable=False) for layer in parts]

    fetched = state.remember(
        f"map-fetched:{editable}", site.surroundings, lambda: allowed(surroundings.layers(site))
    )
    own = state.remember(f"map-site:{key}", land, lambda: allowed(site_parts.layers(site, land)))
    placed = [*site_parts.markers(site, land), *surroundings.markers(site)]
    placed = [each for each in placed if with_homes or each.target != site_parts.HOME]
    near = [each for each in placed if editable and land.boundary.distance(Point(each.at)) < _IN_VIEW_M]
    corners = np.vstack([np.reshape(land.boundary.bounds, (2, 2)), *(each.at for each in (*markers, *near))])
    # A refusal stands at the top of the page, which may be out of sight.
    if "on_event" in options and (notice := state.notice()) and notice.tone == "error":
        options |= {"note": notice.message, "note_is_alarm": True}
    view.draw(
        key,
        site.georeference,
        (*corners.min(axis=0) - margin_m, *corners.max(axis=0) + margin_m),
        # The land lies under the buildings, which would otherwise be out of a click's reach.
        layers=[*_hills(study), *own, *fetched, *allowed([surroundings.dismissed_layer(site)]), *layers],
        markers=[
            *(each if editable else replace(each, actions=(), movable=False) for each in placed),
            *markers,
        ],
        credits=[site.surroundings.credit] if site.surroundings else [],
        **{"refit_on": state.replacements(), **options},
    )


def _hills(study: Study) -> list[Layer]:
    """A fault in the wind or the ground is told elsewhere, and must not cost the map."""
    with suppress(WindplanError):
        if picture := picture_of(study):
            key = picture.terrain, picture.height_m, picture.level_speed_ms
            return state.remember("map-hills", key, lambda: list(site_parts.hill_layers(picture)))
    return []


def editing(change: Callable[[Study, Event], Study]) -> dict[str, Any]:
    """Options for a map that changes the study. It has an Undo of its own, since the page's may be out of sight."""

    def on_event(event: Event) -> None:
        if event.action == UNDO:
            state.undo()
        else:
            state.edit(lambda study: change(study, event))

    return {"buttons": [UNDO] if state.before() else [], "on_event": on_event}


def turbine_markers(study: Study, turbines: Sequence[PlacedTurbine], target: str = "") -> list[Marker]:
    colours, counts = type_colours(study), Counter(turbine.type for turbine in turbines)
    markers = []
    for index, turbine in enumerate(turbines):
        name = turbine.type or "Turbine"
        hub = f", hub at {turbine.hub_height_m:g} m" if turbine.hub_height_m else ""
        markers.append(
            Marker(
                target,
                index,
                (turbine.x_m, turbine.y_m),
                "turbine",
                colours.get(name, BLUE),
                tip=f"T{index + 1}: {name}{hub}.",
                legend=f"{counts[turbine.type]} × {name}",
            )
        )
    return markers
