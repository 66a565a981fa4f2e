"""Surveyors' DXF drawings, as text: the points, lines and outlines of the model space, by layer."""

import cmath
import io
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.sites.features import MOST_POINTS, Feature, FeatureSet, Kind, as_points
from engine.files.sites.geojson import name_in
from engine.files.sites.roles import names_turbines
from engine.files.source import decode_text
from engine.site.land import MOST_EXTENT_M
from engine.units import Floats
from engine.wording import listed

# By $INSUNITS.
_UNITS = {1: ("inches", 0.0254), 2: ("feet", 0.3048), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01)}
_UNITS |= {7: ("kilometres", 1000.0), 21: ("feet", 1200 / 3937)}
_LETTERING = {"TEXT", "MTEXT", "DIMENSION", "LEADER", "MULTILEADER", "ATTDEF", "VIEWPORT", "SEQEND"}
# The group codes that are read: names, layer, position, radius, bulge, angles, space, flags and mirroring.
_CODES = {1, 2, 8, 10, 11, 20, 21, 40, 42, 50, 51, 67, 70, 230}
_ARC_STEP = math.radians(2)


@dataclass
class _Entity:
    """`members` are a polyline's vertices, or the attributes of an inserted block."""

    kind: str
    tags: list[tuple[int, str]] = field(default_factory=list)
    members: list[_Entity] = field(default_factory=list)

    def text(self, code: int) -> str:
        return next((value for each, value in self.tags if each == code), "")

    def number(self, code: int) -> float:
        return float(self.text(code) or 0)

    def point(self, code: int = 10) -> complex:
        return complex(self.number(code), self.number(code + 10))


def read_dxf(data: bytes, source: str) -> FeatureSet:
    if data.startswith(b"AutoCAD Binary"):
        raise InputError(f"{source} is a binary DXF. Save the drawing as ASCII DXF.")
    features: list[Feature] = []
    unread: Counter[str] = Counter()
    unit, points = 0, 0
    try:
        for entity in _entities(decode_text(data, source)):
            if entity.kind == "$INSUNITS":
                unit = int(entity.number(70))
            elif entity.kind in _LETTERING or entity.number(67):
                continue
            elif feature := _feature(entity):
                features.append(feature)
                points += len(feature.parts[0])
            else:
                unread[entity.kind[:20]] += 1
            if points > MOST_POINTS:
                raise InputError(f"{source} holds over {MOST_POINTS:,} points. Save only the site's layers.")
    except InputError:
        raise
    except ValueError, IndexError, OverflowError:
        raise InputError(f"{source} is a damaged or incomplete DXF drawing. Export it again.") from None
    notes: list[str] = []
    if unread:
        kinds = listed(f"{count:,} {kind}" for kind, count in unread.items())
        notes.append(warning(f"{source}: {kinds} left out. Redraw what matters as polylines."))
    scale = _scale(unit, features, source, notes)
    scaled = (replace(each, parts=(as_points(each.parts[0] * scale, source),)) for each in features)
    return FeatureSet(source, tuple(scaled), "", tuple(notes))


def _entities(text: str) -> Iterator[_Entity]:
    """Those of the section ENTITIES, and the header's unit."""
    lines = io.StringIO(text.lstrip())
    section, owner, current = "", None, _Entity("")
    for line, following in zip(lines, lines, strict=False):
        code, value = int(line), following.strip()
        if code == 2 and current.kind == "SECTION":
            section = value
        elif code in (0, 9):
            current = _Entity(value)
            if owner and value in ("VERTEX", "ATTRIB"):
                owner.members.append(current)
                continue
            if owner:
                yield owner
            section = "" if value == "ENDSEC" else section
            owner = current if section == "ENTITIES" or value == "$INSUNITS" else None
        elif code in _CODES and owner:
            current.tags.append((code, value))
    if section:
        raise ValueError


def _feature(entity: _Entity) -> Feature | None:
    layer, properties = (
        entity.text(8),
        {each.text(2): each.text(1) for each in entity.members if each.kind == "ATTRIB"},
    )
    centre, radius, is_closed = entity.point(), entity.number(40), False
    if entity.kind in ("POINT", "INSERT") or (entity.kind == "CIRCLE" and names_turbines(layer)):
        path = [centre]
    elif entity.kind == "LINE":
        path = [centre, entity.point(11)]
    elif entity.kind in ("CIRCLE", "ARC"):
        start, end = (math.radians(entity.number(code)) for code in (50, 51))
        first, is_closed = centre + cmath.rect(radius, start), entity.kind == "CIRCLE"
        path = _arc(centre, first, (end - start) % math.tau or math.tau)
    elif entity.kind.endswith("POLYLINE") and not int(entity.number(70)) & (16 | 64):
        is_closed = bool(int(entity.number(70)) & 1)
        path = _polyline(entity, is_closed)
    else:
        return None
    points: Floats = np.column_stack([np.real(path), np.imag(path)])
    if entity.number(230) < 0 and entity.kind not in ("POINT", "LINE"):
        # Drawn on a mirrored plane.
        points[:, 0] *= -1
    kind: Kind = "point" if len(path) == 1 else "line"
    if is_closed and len(path) > 3:
        kind, points[-1] = "area", points[0]
    block = (entity.text(2),) if entity.kind == "INSERT" else ()
    return Feature(
        name_in(properties) or ("" if kind == "point" else layer),
        kind,
        (points,),
        properties,
        (layer, *block),
    )


def _polyline(entity: _Entity, is_closed: bool) -> list[complex]:
    """A vertex's bulge is the tangent of a quarter of the arc that leads to the next."""
    # Flag 16 marks the control points of a smoothed line, which do not lie on it.
    vertices = [each for each in entity.members if not int(each.number(70)) & 16]
    for code, value in entity.tags if entity.kind == "LWPOLYLINE" else ():
        if code == 10:
            vertices.append(_Entity("VERTEX"))
        if code in (10, 20, 42):
            vertices[-1].tags.append((code, value))
    path = [vertices[0].point()]
    for vertex, following in zip(
        vertices, [*vertices[1:], *(vertices[:1] if is_closed else ())], strict=False
    ):
        start, end, bulge = vertex.point(), following.point(), vertex.number(42)
        if abs(bulge) > 1e-6:
            centre = (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)
            path += _arc(centre, start, 4 * math.atan(bulge))[1:-1]
        path.append(end)
        if len(path) > MOST_POINTS:
            break
    return path


def _arc(centre: complex, start: complex, angle: float) -> list[complex]:
    steps = max(1, math.ceil(abs(angle) / _ARC_STEP))
    return [centre + (start - centre) * cmath.rect(1, angle * step / steps) for step in range(steps + 1)]


def _scale(unit: int, features: list[Feature], source: str, notes: list[str]) -> float:
    """Templates state inches or millimetres whatever is drawn, so a unit counts only if it gives a site's size."""
    if unit not in _UNITS or not features:
        return 1.0
    (words, metres), points = _UNITS[unit], np.concatenate([each.parts[0] for each in features])
    span = np.ptp(points, axis=0).max()
    is_small = metres < 0.1 and span < 30_000 and np.abs(points).max() < 4e7
    if is_small or span * metres > MOST_EXTENT_M:
        notes.append(warning(f"{source} states {words}, which does not fit its size. It was read as metres."))
        return 1.0
    notes.append(warning(f"{source} states {words}, and was converted to metres. Check the site's size."))
    return metres
