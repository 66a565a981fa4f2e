"""What a map shows, and what it reports back. Every string is plain text.

Positions are east then north: a site's metres, or longitude and latitude on a map without a site.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from shapely.geometry.base import BaseGeometry

from engine.charts.style import BLUE
from engine.study.layout_site import Point

MOVE, RESHAPE, SELECT, REMOVE, UNDO = "move", "reshape", "select", "Remove", "Undo"


@dataclass(frozen=True, eq=False)
class Layer:
    """Areas, lines or dots of one look. `name` is their entry in the legend, and the target of their events.

    `tips` has a text for each shape. A click on a shape offers `actions` as buttons and, if the layer is
    `editable`, handles on its corners. Keep a large layer between reruns, and it is encoded only once.
    Where it `selects`, the page is told of the click. With `ring_px`, its dots are rings of that radius.
    """

    name: str
    shapes: Sequence[BaseGeometry]
    colour: str = BLUE
    fill: float = 0.25
    width: float = 1.5
    dashed: bool = False
    tips: Sequence[str] = ()
    actions: tuple[str, ...] = ()
    editable: bool = False
    in_legend: bool = True
    ring_px: int = 0
    selects: bool = False


@dataclass(frozen=True)
class Marker:
    """One of a few hundred things at most. `target` and `index` come back in its events."""

    target: str
    index: int
    at: Point
    symbol: Literal["dot", "turbine", "home", "plug"] = "dot"
    colour: str = BLUE
    label: str = ""
    tip: str = ""
    legend: str = ""
    movable: bool = False
    actions: tuple[str, ...] = ()
    at_fault: bool = False
    selects: bool = False


@dataclass(frozen=True)
class Tool:
    """A button above the map. A box is a click or a drag, and gives two opposite corners.

    A `folded` one shows after a click on "More".
    """

    label: str
    gesture: Literal["point", "line", "polygon", "box"]
    hint: str = ""
    stays_on: bool = False
    starts_on: bool = False
    folded: bool = False


@dataclass(frozen=True)
class Event:
    """`action` is a tool's label, a button's label, MOVE, RESHAPE or SELECT."""

    action: str
    points: tuple[Point, ...] = ()
    target: str = ""
    index: int = 0
