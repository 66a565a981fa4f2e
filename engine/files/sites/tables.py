"""Positions in a table: turbines as a rule, or the corners of a boundary."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.safe import is_old_workbook, is_zip
from engine.files.sites.coordinates import convert, look_like_degrees, parse_crs, short_crs, unit_m
from engine.files.sites.described import LEAST_ROWS_OF_A_REGISTER
from engine.files.sites.features import DEGREES, MOST_PLACES, Feature, FeatureSet, Group, as_points, left_out
from engine.files.sites.properties import is_telling, quantity_named
from engine.files.sites.sense import checked_anchor, in_its_area, north_comes_first
from engine.files.source import decode_text, quoted
from engine.files.table.cells import parse_number
from engine.files.table.columns import Column
from engine.files.table.positions import named_axes
from engine.files.table.reader import FileTable, column_names, read_table
from engine.files.table.reshaping import one_column_a_quantity
from engine.files.table.times import has_times
from engine.files.table_kinds import kinds_of
from engine.files.turbines.sound import band_named, weighting_in
from engine.units import Floats, Ints

# For each fact, the column names to try in turn.
_FACTS = {
    "name": (
        r"(?:turbine|wtg|home|house|receptor)?(?:name|title|label)|bezeichnung|naam|nom",
        r"turbine|wtg|wea|home|house|dwelling|receptor|immissionsort|add?resse?|(?:turbine|wtg|case|home|receptor)?id",
    ),
    "model": (r"(?:t|turbine|wtg)?model", r"(?:turbine|wtg)?type?"),
    "role": (r"role|kind",),
}
_METRES_PER_UNIT = {
    "m": 1.0,
    "km": 1000.0,
    **dict.fromkeys(("ft", "feet", "ftus", "usft", "us ft", "us feet"), 0.3048),
}
_ZONE = re.compile(r"(?:utm ?)?([1-9]|[1-5]\d|60|0[1-9])(?:\.0+)? ?([a-z]|north|south|)", re.IGNORECASE)
_SYSTEM = "crs|srs|epsg|epsgcode|srid|coordinate(reference)?system|koordinate?n?system"
_MOST_SYSTEMS = 20
_NUMBER = r"\d{1,2}(?:[.,]\d{1,12})?"
_MINUTES_AND_SECONDS = rf"""(?: ?({_NUMBER}) ?['′’])?(?: ?({_NUMBER}) ?(?:""?|″|”|''))?"""


def read_positions(data: bytes, source: str) -> FeatureSet:
    table = read_table(
        data if is_zip(data) or is_old_workbook(data) else _in_decimal_degrees(data, source), source
    )
    if table.row_count > MOST_PLACES:
        raise InputError(f"{source} has over {MOST_PLACES:,} rows, too many for a list of positions.")
    kinds = kinds_of(one_column_a_quantity(table))
    # A column of speeds without dates may be anything.
    if kinds and "site" not in kinds and table.has_header and (kinds != ("series",) or has_times(table)):
        what, page = (
            ("turbine data", "Turbines") if kinds[0] in ("curves", "catalogue") else ("wind data", "Wind")
        )
        raise InputError(f"{source} holds {what}, not a list of positions. It belongs on the {page} page.")
    notes = [*table.notes, *map(warning, table.warnings)]
    east, north, in_degrees = _named_axes(table) if table.has_header else _unnamed_axes(table, notes)
    rows, points = _positions(table, east, north, notes)
    systems = [DEGREES] * len(rows) if in_degrees else _systems(table, east, rows, points, notes)
    crs = systems[0]
    points = points * [_axis_scale(column, crs) for column in (east, north)]
    is_plain = table.has_header and not in_degrees and "x" in east.words and "east" not in east.label
    if len(set(systems)) > 1:
        points, crs, is_plain = _in_one_system(source, points, systems, is_plain, notes), DEGREES, False
    facts = _facts(table)
    features = []
    for row, point in zip(rows.tolist(), as_points(points, source), strict=True):
        properties = {fact: cells[row] for fact, cells in facts.items()}
        features.append(Feature(properties.get("name", ""), "point", (point[None],), properties))
    return FeatureSet(source, tuple(features), crs, tuple(notes), is_plain)


def _positions(table: FileTable, east: Column, north: Column, notes: list[str]) -> tuple[Ints, Floats]:
    """The rows that have one, and their points. A register may have a few that cannot be read."""
    points = np.column_stack([table.numbers(east), table.numbers(north)])
    given = ~np.isnan(points)
    halves = np.flatnonzero(given.any(axis=1) & ~given.all(axis=1))
    if table.row_count < LEAST_ROWS_OF_A_REGISTER or len(halves) > table.row_count / 5:
        for column in (east, north):
            table.numbers(column, strict=True)
        if len(halves):
            raise InputError(f"{table.name}: data row {halves[0] + 1} has only one of its two coordinates.")
    rows, others = np.flatnonzero(given.all(axis=1)), np.flatnonzero(~given.all(axis=1))
    if not len(rows):
        raise InputError(f"{table.name} has no position in {quoted(east.name)} and {quoted(north.name)}.")
    if len(others):
        notes += left_out(
            table.name, len(others), "row", f"without a position (first, data row {others[0] + 1:,})"
        )
    return rows, points[rows]


def _named_axes(table: FileTable) -> tuple[Column, Column, bool]:
    if axes := named_axes(table):
        return axes
    raise InputError(
        f"{table.name} has no columns of positions. Name them “Longitude” and “Latitude”, or “X” and “Y”; "
        f"its columns are {column_names(table.columns)}."
    )


def _systems(table: FileTable, east: Column, rows: Ints, points: Floats, notes: list[str]) -> list[str]:
    """Each row's: from a column of codes or of zones, from the header, or from a zone before the easting."""
    if column := table.find(_SYSTEM):
        cells = table.texts(column)
        if usual := next(filter(None, cells), ""):
            return [cells[row] or usual for row in rows]
    said = " ".join((east.label, *table.preamble)).lower()
    code = re.search(r"epsg\W{0,2}(\d{4,6})", said)
    named = re.search(r"utm[\W_]{0,2}(?:zone\W?)?(\d\d?) ?([a-z]\b)?", said)
    column = table.find("(utm|mga)(zone|zona|sone)(number)?|fuso|huso") or (
        table.find("zone|zona|sone")
        if "utm" in said or (np.median(points, axis=0) > (1e5, 1e6)).all()
        else None
    )
    cells = table.texts(column) if column else []
    if column and all(_ZONE.fullmatch(cells[row]) for row in rows) and not (code and len(set(cells)) == 1):
        letters = table.find("hemisphere|(zone|utm|latitude)?(letter|band)")
        after = (
            table.texts(letters)
            if letters
            else ["south" if "mga" in f"{said} {column.key}" else ""] * len(cells)
        )
        zones = [_ZONE.fullmatch(cells[row]) for row in rows]
        return [
            _utm(int(zone[1]), zone[2] or after[row], north, table.name, notes)
            for zone, row, north in zip(zones, rows, points[:, 1], strict=True)
            if zone
        ]
    if code:
        return [code[1]] * len(rows)
    above = (value for key, value in table.facts.items() if re.fullmatch(f"{_SYSTEM}|projection", key))
    for name in (*above, east.unit):
        with suppress(InputError):
            if parse_crs(name).is_projected:
                return [name] * len(rows)
    # Germany writes its two zones before the easting, and no other grid has such numbers.
    prefixes = points.max(axis=1) // 1e6
    if np.isin(prefixes, (32, 33)).all() and (abs(points.min(axis=1) - 5.7e6) < 5e5).all():
        return [f"EPSG:258{zone:.0f}" for zone in prefixes]
    if named and named[2] and 1 <= int(named[1]) <= 60:
        return [_utm(int(named[1]), named[2], points[0, 1], table.name, notes)] * len(rows)
    return [""] * len(rows)


def _utm(zone: int, letters: str, northing_m: float, source: str, notes: list[str]) -> str:
    """A letter is a hemisphere or a band of latitude. S is both, and means band S where the south has only sea."""
    letters = letters.lower()
    is_band_s = letters == "s" and 3.54e6 < northing_m < 4.44e6 and not 18 <= zone <= 21
    is_south = (letters.startswith("s") and not is_band_s) or "c" <= letters < "n"
    if (
        not letters
        and (said := f"{source} gives UTM zones without a hemisphere; the northern was assumed.") not in notes
    ):
        notes.append(warning(said))
    return f"EPSG:{(32700 if is_south else 32600) + zone}"


def _in_one_system(
    source: str, points: Floats, systems: list[str], is_plain: bool, notes: list[str]
) -> Floats:
    """In degrees."""
    if len(set(systems)) > _MOST_SYSTEMS:
        raise InputError(f"{source} mixes over {_MOST_SYSTEMS} coordinate systems. Give it in degrees.")
    degrees = np.empty_like(points)
    for system in dict.fromkeys(systems):
        rows, crs = np.array(systems) == system, short_crs(system)
        is_swapped = is_plain and north_comes_first(points[rows], crs)
        part = Group(
            source, "", "line", (Feature("", "line", (points[rows],)),), "ignored", crs, swap_axes=is_swapped
        )
        degrees[rows] = convert(checked_anchor(in_its_area(part, notes), None, notes).points, crs, DEGREES)
    return degrees


def _unnamed_axes(table: FileTable, notes: list[str]) -> tuple[Column, Column, bool]:
    numeric = [column for column in table.columns if column.is_numeric][:6]
    if len(numeric) < 2:
        raise InputError(f"{table.name} has neither column names nor two columns of coordinates.")
    values = np.column_stack([table.numbers(column) for column in numeric])
    values = values[~np.isnan(values[:, :3]).any(axis=1)]
    pairs = (
        [np.nan_to_num(values[:, start : start + 2]) for start in range(len(numeric) - 1)]
        if len(values)
        else []
    )
    start = 1 if len(pairs) > 1 and _starts_with_a_number(*pairs[:2]) else 0
    east, north = numeric[start : start + 2]
    in_degrees = bool(pairs) and look_like_degrees(pairs[start])
    if in_degrees and np.abs(pairs[start][:, 0]).max() <= 90:
        east, north = north, east
    notes.append(
        warning(
            f"{table.name} has no column names: column {east.index + 1} was taken as "
            f"{'longitude' if in_degrees else 'east'} and column {north.index + 1} as "
            f"{'latitude' if in_degrees else 'north'}."
        )
    )
    return east, north, in_degrees


def _starts_with_a_number(first: Floats, second: Floats) -> bool:
    """Of the pairs of columns 1 and 2, and 2 and 3: whether column 1 only numbers the rows."""
    numbers = first[:, 0]
    if (numbers % 1).any() or len(set(numbers)) < len(numbers):
        return False
    are_degrees = look_like_degrees(second) and (second % 1).any(axis=0).all()
    on_a_map = (abs(second) > 10_000).all()
    return bool(are_degrees or on_a_map or 0 <= numbers.min() <= numbers.max() <= 3 * len(numbers))


def _axis_scale(column: Column, crs: str) -> float:
    """From the unit in the column's name to the system's own, or to metres where there is no system."""
    stated_m = _METRES_PER_UNIT.get(column.unit.lower() or column.words[-1])
    with suppress(InputError):
        if stated_m and crs:
            scale = stated_m / unit_m(crs) if parse_crs(crs).is_projected else 1.0
            # Whichever foot the system has is the one that is meant.
            return 1.0 if abs(scale - 1) < 1e-4 else scale
    return stated_m or 1.0


def _in_decimal_degrees(data: bytes, source: str) -> bytes:
    """Rewrites angles such as 2°18'23"W, which a table reader would take for words."""
    text = decode_text(data, source)
    if "°" not in text and "º" not in text:
        return data
    marks = ".," if ";" in text or "\t" in text else "."
    angle = rf"(?:\b([NSEW]) ?|(-))?(?<!\d)(\d{{1,3}}(?:[{marks}]\d{{1,15}})?) ?[°º]{_MINUTES_AND_SECONDS}"

    def decimal(found: re.Match[str]) -> str:
        before, minus, *parts, after = found.groups()
        size = sum(parse_number(part or "0") / 60**power for power, part in enumerate(parts))
        return f"{-size if minus or {before, after} & {'S', 'W'} else size:.12f}"

    return re.sub(angle + r"(?(1)|(?: ?([NSEW])\b)?)", decimal, text).encode()


def _facts(table: FileTable) -> dict[str, list[Any]]:
    facts: dict[str, list[Any]] = {}
    for fact, patterns in _FACTS.items():
        if column := next(filter(None, map(table.find, patterns)), None):
            facts[fact] = table.texts(column)
    weighting = weighting_in(" ".join(table.preamble))
    for column in table.columns:
        name = " ".join((column.name, *(f"({cell})" for cell in column.below)))
        if weighting and band_named(name) and not weighting_in(name):
            name += f" dB({weighting})"
        if is_telling(name) and name.lower() not in facts:
            # Plain numbers are read here, where the table's decimal mark is known.
            cells = zip(table.texts(column), table.numbers(column).tolist(), strict=True)
            is_open = table.decimal == "either"
            facts[name] = [text if is_open or math.isnan(number) else number for text, number in cells]
    if table.find("home|house|dwelling|receptor|(home|house|receptor)(name|id)") or any(
        "limit" in named[0] for named in map(quantity_named, facts) if named
    ):
        facts.setdefault("role", ["home"] * table.row_count)
    return facts
