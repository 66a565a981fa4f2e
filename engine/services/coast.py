"""The sea, from OpenStreetMap's coastlines. They are lines, with the land on their left."""

from collections import Counter

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.study.surroundings import Geometries
from engine.units import Floats

_STEP_M = 50.0
_BESIDE_M = 0.01


def sea_within(box: BaseGeometry, coastlines: Geometries) -> Geometries:
    """Polygons. The lines cut the box into pieces, and each piece is what most of its shore says it is."""
    edges = _edges(coastlines)
    if not len(edges):
        return np.empty(0, dtype=object)
    lines = shapely.union_all([box.boundary, *coastlines, *_over_gaps(box, coastlines)])
    pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    pieces = pieces[shapely.contains(box, shapely.point_on_surface(pieces))]
    along = edges[:, 1] - edges[:, 0]
    length_m = np.hypot(*along.T)
    to_the_right = _BESIDE_M * along[:, ::-1] * (1, -1) / length_m[:, None]
    seaward_m = np.zeros(len(pieces))
    for side in (1, -1):
        beside = shapely.STRtree(shapely.points(edges.mean(axis=1) + side * to_the_right))
        piece, edge = beside.query(pieces, "contains")
        seaward_m += side * np.bincount(piece, length_m[edge], len(pieces))
    is_sea = [
        metres > 0 if abs(metres) > _BESIDE_M else _lies_seaward(piece, edges)
        for piece, metres in zip(pieces, seaward_m, strict=True)
    ]
    return np.asarray(pieces[is_sea])


def _edges(lines: Geometries) -> Floats:
    """By [edge, start or end, xy]."""
    points, owners = shapely.get_coordinates(shapely.segmentize(lines, _STEP_M), return_index=True)
    edges = np.stack([points[:-1], points[1:]], axis=1)
    return np.asarray(edges[(np.diff(owners) == 0) & np.diff(points, axis=0).any(axis=1)])


def _over_gaps(box: BaseGeometry, lines: Geometries) -> list[BaseGeometry]:
    """A coast is sometimes broken by an edit. Each loose end is joined to the nearest other, or to the box's edge."""
    ends = Counter(line.coords[at] for line in lines for at in (0, -1))
    loose = [shapely.Point(end) for end, count in ends.items() if count == 1]
    beyond = box.buffer(1, join_style="mitre").boundary
    return [
        shapely.shortest_line(end, shapely.GeometryCollection([beyond, *loose[:at], *loose[at + 1 :]]))
        for at, end in enumerate(loose)
        if box.intersects(end)
    ]


def _lies_seaward(piece: BaseGeometry, edges: Floats) -> bool:
    """For a piece with no shore: by its side of the nearest coast."""
    lines = shapely.linestrings(edges)
    inner = piece.buffer(-_BESIDE_M)
    if inner.is_empty:
        return False
    spot = shapely.get_point(shapely.shortest_line(inner, lines[shapely.distance(inner, lines).argmin()]), 0)
    gaps_m = shapely.distance(spot, lines)
    start, end = edges[gaps_m <= gaps_m.min() + 1e-6].transpose(1, 2, 0)
    along, away = end - start, np.array(spot.coords).T - start
    leftward_m = (along[0] * away[1] - along[1] * away[0]) / np.hypot(*along)
    # At a sharp corner only the edge that faces the spot squarely tells its side.
    return bool(leftward_m[abs(leftward_m).argmax()] < 0)
