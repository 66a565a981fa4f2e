"""How many turbines fit under spacing and the limits at receptors, found by packing them.

Every count has a layout to show for it. It is no proof that more could not fit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.layout.feasibility import siting_faults
from engine.layout.rules import Layout, batches
from engine.layout.siting import Siting
from engine.site.land import MOST_TURBINES
from engine.units import Floats, Ints

MOST_PLACES = 1200
# Of many types this many are packed, and beyond them only those that fit no other's places.
_TYPES_PACKED = 8
_ROUNDS, _PICKS_IN_ALL = 10, 400
_PROBES = 60
# Clear of edges and of the spacing, by more than the searches' own rounding.
_MARGIN_M = 0.05
_FULL = 1 - 1e-4


@dataclass(frozen=True, eq=False)
class Packing:
    """Places [place, xy] at which any fleet of these types, by index, can stand on their own hubs."""

    places_m: Floats
    types: frozenset[int]


def packings(siting: Siting, *, on_cells: bool, most: int = MOST_TURBINES) -> tuple[Packing, ...]:
    """The fullest first. A type that fits nowhere is in none."""
    places_m = _places_m(siting, on_cells)
    if not len(places_m):
        return ()
    apart_m = np.hypot(*(axis[:, None] - axis for axis in places_m.astype(np.float32).T))
    largest_first = sorted(
        range(len(siting.types)),
        key=lambda index: (-siting.types[index].rotor.diameter_m, -siting.types[index].rated_power_mw),
    )
    stride, found = math.ceil(len(largest_first) / _TYPES_PACKED), list[Packing]()
    for rank, index in enumerate(largest_first):
        if rank % stride and any(index in each.types for each in found):
            continue
        packed_m = places_m[_packed(siting, index, places_m, apart_m, most)]
        while len(packed_m) and siting_faults(siting, standing_on(siting, packed_m, [index] * len(packed_m))):
            packed_m = packed_m[:-1]
        if len(packed_m):
            found.append(Packing(packed_m, _hosted(siting, packed_m, index, largest_first)))
    found.sort(key=lambda each: (-len(each.places_m), -len(each.types)))
    return tuple(each for at, each in enumerate(found) if not any(each.types <= o.types for o in found[:at]))


def standing_on(siting: Siting, places_m: Floats, type_index: Sequence[int]) -> Layout:
    hubs_m = np.array([siting.types[index].hub_height_m for index in type_index], dtype=float)
    return Layout(places_m[:, 0].copy(), places_m[:, 1].copy(), np.array(type_index, dtype=np.int64), hubs_m)


def nearest_together(siting: Siting, places_m: Floats, count: int) -> Floats:
    """So many of the places, joined by short cables and roads."""
    land = siting.land
    links_m = land.cable_distance_m(*places_m.T) + land.road_distance_m(*places_m.T)
    if np.isinf(links_m).all():
        links_m = np.hypot(*(places_m - (land.substation_m or places_m.mean(axis=0))).T) + 1e6
    chosen: list[int] = []
    for _ in range(count):
        chosen.append(int(links_m.argmin()))
        links_m = np.minimum(links_m, 2 * np.hypot(*(places_m - places_m[chosen[-1]]).T))
        links_m[chosen] = np.inf
    return places_m[chosen]


def _places_m(siting: Siting, on_cells: bool) -> Floats:
    """The open cells and, where turbines may stand anywhere, the land's edges and corners."""
    if siting.open_area.is_empty:
        return np.empty((0, 2))
    cells_m, is_open = siting.cells
    if siting.rows:
        return _thinned(cells_m[is_open & _longest_rows(siting)], MOST_PLACES)
    if on_cells:
        return _thinned(cells_m[is_open], MOST_PLACES)
    area = siting.open_area.buffer(-_MARGIN_M, join_style="mitre")
    if area.is_empty:
        return np.empty((0, 2))
    step_m = max(siting.least_spacing_m / 8, area.length / (MOST_PLACES / 3))
    edges_m = [
        shapely.get_coordinates(shapely.line_interpolate_point(ring, np.arange(0, ring.length, step_m)))
        for ring in shapely.get_parts(area.boundary)
    ]
    corners_m = shapely.get_coordinates(area.simplify(step_m / 4))
    west, south, east, north = area.bounds
    step_m = max(
        siting.least_spacing_m / 4 + _MARGIN_M,
        math.sqrt(max(area.area, (east - west) * (north - south) / 100) / (MOST_PLACES / 2)),
    )
    lattice_m = np.stack(np.meshgrid(np.arange(west, east, step_m), np.arange(south, north, step_m)), axis=-1)
    within_m = lattice_m[shapely.contains_xy(area, lattice_m[..., 0], lattice_m[..., 1])]
    return _thinned(np.vstack([corners_m, *edges_m, within_m]), MOST_PLACES)


def _longest_rows(siting: Siting) -> NDArray[np.bool_]:
    assert siting.rows is not None
    cells_m, is_open = siting.cells
    lengths, across_m = is_open.sum(axis=0), cells_m[0] @ siting.rows.axes[1]
    widest_m = siting.spacing_diameters * max(kind.rotor.diameter_m for kind in siting.types)
    chosen = np.zeros(len(lengths), dtype=bool)
    for _ in range(siting.rows.most):
        if lengths.any():
            chosen[line := lengths.argmax()] = True
            lengths = np.where(np.abs(across_m - across_m[line]) > widest_m, lengths, 0)
    return chosen


def _thinned(places_m: Floats, most: int) -> Floats:
    return places_m if len(places_m) <= most else np.random.default_rng(0).permutation(places_m)[:most]


def _shares(siting: Siting, index: int, places_m: Floats, receptors: Ints | None = None) -> Floats:
    """By [place, receptor], with the receptors of all rules in one row."""
    kind, columns, first = siting.types[index], [np.zeros((len(places_m), 0))], 0
    for rule in siting.rules:
        own = np.arange(len(rule.receptors))
        wanted = own if receptors is None else own[np.isin(own + first, receptors)]
        columns.append(table := np.empty((len(places_m), len(wanted))))
        for at in batches(len(places_m), len(wanted)):
            table[at] = rule.shares(kind, kind.hub_height_m or 0, places_m[at, 0], places_m[at, 1], wanted)
        first += len(own)
    return np.hstack(columns)


def _receptors(siting: Siting) -> int:
    return sum(len(rule.receptors) for rule in siting.rules)


def _at_every_receptor(siting: Siting, index: int, places_m: Floats) -> Iterator[Floats]:
    """The shares of one place after another."""
    for batch in batches(len(places_m), _receptors(siting)):
        yield from _shares(siting, index, places_m[batch])


def _packed(
    siting: Siting, index: int, places_m: Floats, apart_m: NDArray[np.float32], most: int
) -> list[int]:
    """Greedy rounds. Each raises the price of the receptors that filled up, and watches any that it overlooked."""
    near = apart_m < siting.spacing_diameters * siting.types[index].rotor.diameter_m + _MARGIN_M
    probed = _at_every_receptor(siting, index, _thinned(places_m, _PROBES))
    watched = np.unique(np.array([row.argmax() for row in probed if row.size], dtype=np.int64))
    shares, prices = _shares(siting, index, places_m, watched), np.ones(_receptors(siting))
    random, best, rounds, picks = np.random.default_rng(0), list[int](), 0, 0
    while rounds < _ROUNDS and (picks < _PICKS_IN_ALL or not best) and len(best) < most:
        crowding = (1, 0.3, 3, 0.1, 10)[rounds % 5] * random.uniform(0.9, 1.1, len(places_m))
        chosen = _greedy(near, shares, prices[watched], crowding, most)
        used, fitting = np.zeros(len(prices)), 0
        for row in _at_every_receptor(siting, index, places_m[chosen]):
            used += row
            fitting += bool((used <= _FULL).all())
        best = max(best, chosen[:fitting], key=len)
        if not chosen:
            break
        overlooked = np.setdiff1d(np.flatnonzero(used > _FULL), watched)
        if len(overlooked):
            watched = np.union1d(watched, overlooked[np.argsort(-used[overlooked])[:_PROBES]])
            shares = _shares(siting, index, places_m, watched)
        else:
            rounds += 1
        prices, picks = prices * np.exp(2 * np.minimum(used, 1)), picks + len(chosen)
    return best


def _greedy(
    near: NDArray[np.bool_], shares: Floats, prices: Floats, crowding: Floats, most: int
) -> list[int]:
    """Each pick takes least of what is left: of the receptors' limits, and of the open places."""
    left, prices = np.full(shares.shape[1], _FULL), prices / (prices.sum() or 1)
    places, chosen = np.arange(len(near)), list[int]()
    rivals = near.sum(axis=1)
    while len(chosen) < most:
        stays = (shares[places] <= left).all(axis=1) & (~near[chosen[-1], places] if chosen else True)
        rivals -= near[places[~stays]].sum(axis=0)
        if not len(places := places[stays]):
            break
        burden = shares[places] @ (prices / np.maximum(left, 1e-9))
        chosen.append(int(places[(burden + crowding[places] * rivals[places] / len(places)).argmin()]))
        left = left - shares[chosen[-1]]
    return chosen


def _hosted(siting: Siting, places_m: Floats, index: int, others: Sequence[int]) -> frozenset[int]:
    """The types that may share these places, were each place to take the loudest of them."""
    apart_m = np.hypot(*(axis[:, None] - axis for axis in places_m.T))
    least_m = apart_m[np.triu_indices(len(places_m), 1)].min(initial=math.inf)
    hosted, worst = {index}, _shares(siting, index, places_m)
    for other in others:
        if siting.spacing_diameters * siting.types[other].rotor.diameter_m <= least_m:
            together = np.maximum(worst, _shares(siting, other, places_m))
            if (together.sum(axis=0) <= 1).all():
                hosted, worst = hosted | {other}, together
    return frozenset(hosted)
