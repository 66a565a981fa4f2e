"""Shows a map, and hands back what the visitor does on it.

Streamlit sends a large element only once while it is unchanged. So the scripts and each large layer travel
in invisible elements of their own, and a rerun carries little more than the markers.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import streamlit as st

from ui.map.encoding import encoded_layer, encoded_markers, positions
from ui.map.parts import SELECT, Event, Layer, Marker, Tool
from ui.map.projection import Projection

from engine.services.addresses import TILES
from engine.study.layout_site import MOST_POINTS, Georeference

Extent = tuple[float, float, float, float]
WORLD: Extent = (-130, -45, 150, 65)
_LARGE_LAYER = 10_000
_SCRIPTS = ("common.js", "layers.js", "markers.js", "corners.js", "tools.js", "map.js")


@cache
def _component(name: str) -> Callable[..., Any]:
    own, leaflet = files("ui.map") / "browser", files("xstatic.pkg.leaflet") / "data"
    if name != "library":
        return st.components.v2.component(
            f"windplan_{name}", js=(own / f"{name}.js").read_text("utf-8"), isolate_styles=False
        )
    scripts = [leaflet / "leaflet.js", *(own / script for script in _SCRIPTS)]
    return st.components.v2.component(
        "windplan_library",
        js="\n;".join(script.read_text("utf-8") for script in scripts),
        css="\n".join(sheet.read_text("utf-8") for sheet in (leaflet / "leaflet.css", own / "map.css")),
        isolate_styles=False,
    )


def draw(
    key: str,
    frame: Georeference | None,
    extent: Extent,
    *,
    layers: Sequence[Layer] = (),
    markers: Sequence[Marker] = (),
    tools: Sequence[Tool] = (),
    buttons: Sequence[str] = (),
    on_event: Callable[[Event], None] | None = None,
    on_select: Callable[[Event], None] | None = None,
    note: str = "",
    note_is_alarm: bool = False,
    credits: Sequence[str] = (),
    refit_on: Hashable = None,
    height: int = 480,
) -> None:
    """Positions are in the metres of `frame` or, without one, longitude and latitude.

    The view fits `extent` (west, south, east, north) at first, and again when `refit_on` or the frame changes
    or the extent has left the view. `on_event` and `on_select` are callbacks: they run before the page does.
    """
    corners = np.reshape(extent, (2, 2)).astype(float)
    projection = Projection.around(frame, corners.mean(axis=0))
    encoded = [encoded_layer(layer, projection) for layer in layers if len(layer.shapes)]
    large = {each.digest: each.text for each in encoded if len(each.text) > _LARGE_LAYER}
    handled = f"_map_handled:{key}"

    def receive() -> None:
        # The browser repeats an event until it is acknowledged, since a rerun can swallow one.
        for sent in st.session_state[key].get("events") or ():
            if sent["number"] > st.session_state.get(handled, 0):
                st.session_state[handled] = sent["number"]
                if take := on_select if sent["action"] == SELECT else on_event:
                    take(_event(sent, projection))

    data = {
        "key": key,
        "handled": st.session_state.get(handled, 0),
        "view": str(hash((projection, refit_on))),
        "extent": positions(corners, projection).tolist(),
        "tiles": {"url": TILES.url, "credit": TILES.credit}
        if TILES.is_on and projection.is_on_earth
        else None,
        "layers": [
            {"digest": each.digest, "text": None if each.digest in large else each.text} for each in encoded
        ],
        "markers": encoded_markers(list(markers), projection),
        "tools": [asdict(tool) for tool in tools],
        "buttons": list(buttons),
        "note": note,
        "alarm": note_is_alarm,
        "credits": list(credits),
        "height": height,
    }
    with st.container(gap=None):
        _component("library")(key=f"{key}-library")
        _component("mount")(key=key, data=data, on_events_change=receive)
        for digest, text in large.items():
            _component("carrier")(key=f"{key}-{digest}", data={"digest": digest, "text": text})


def _event(sent: dict[str, Any], projection: Projection) -> Event:
    degrees = np.array(sent.get("points", [])[:MOST_POINTS], dtype=float).reshape(-1, 2)[:, ::-1]
    points = projection.from_degrees(degrees).tolist() if len(degrees) else []
    return Event(
        str(sent["action"]),
        tuple((east, north) for east, north in points),
        str(sent.get("target", "")),
        int(sent.get("index", 0)),
    )
