"""Catalogues: one turbine type a row, with its size, price and limits."""

import re
from typing import Any

from engine.errors import InputError
from engine.files.doubts import HEIGHT, SOUND, unused_warnings
from engine.files.options import TurbineOptions
from engine.files.source import quoted
from engine.files.table.columns import key_of
from engine.files.table.reader import FileTable, column_names
from engine.files.turbines.curves import TurbineReading, checked_entry, require_few_types
from engine.files.turbines.facts import class_and_octaves, fact_columns, name_column, read_fields
from engine.study.catalogue import TurbineEntry
from engine.turbines.library import library

_PRICES = ("purchase_cost_millions", "installation_cost_millions")


def is_catalogue(table: FileTable) -> bool:
    fields = {heading.field for heading in fact_columns(table).values()}
    telling = fields & {"rated_power_mw", "expected_power_mw", "rotor_diameter_m", *_PRICES}
    return len(telling) >= (1 if name_column(table) else 2)


def read_catalogue(table: FileTable, options: TurbineOptions) -> TurbineReading:
    """A row's power comes from its expected power, else from the library by name, else from rating and rotor."""
    require_few_types(table.row_count)
    notes = list(table.notes)
    headings = fact_columns(table)
    label = name_column(table) or next(
        (c for c in table.columns if not c.is_numeric and c not in headings), None
    )
    if label is None:
        raise InputError(
            f"{table.name} has no column of turbine names. Its columns are {column_names(table.columns)}."
        )
    fields = read_fields(
        {heading: table.texts(column) for column, heading in headings.items()}, table.decimal, notes
    )
    described, further = class_and_octaves(table, notes)
    given = {
        key: getattr(options, key)
        for key in ("rated_power_mw", "rotor_diameter_m", "hub_height_m", "power_unit")
    }
    if any(given.values()):
        notes.append(
            "The rating, rotor, hub or unit that was entered applies to power curves, not to a catalogue."
        )
    if unused := [column for column in table.columns if column not in (label, *headings, *described)]:
        notes.append(f"Columns that were not used: {column_names(unused)}.")
        notes += unused_warnings((column.name for column in unused), (SOUND, HEIGHT), table.name)
    entries = []
    for row, name in enumerate(table.texts(label)):
        if not name:
            raise InputError(
                f"{table.name}: data row {row + 1} has no turbine name under {quoted(label.name)}."
            )
        entries.append(
            _catalogue_entry(
                name, {field: values[row] for field, values in fields.items()} | further[row], notes
            )
        )
    for kind, meaning in (
        ("expected", "an expected power, which is taken as net and does not follow the wind"),
        ("library", "the library's curve of that name"),
        ("modelled", "a curve modelled from rating and rotor"),
    ):
        if count := sum(entry.kind == kind for entry in entries):
            notes.append(f"{count} of {len(entries)} types use {meaning}.")
    return TurbineReading("Turbine catalogue", tuple(entries), tuple(dict.fromkeys(notes)))


def _catalogue_entry(name: str, facts: dict[str, Any], notes: list[str]) -> TurbineEntry:
    purchase, installation = (facts.get(field) for field in _PRICES)
    if (purchase is not None and purchase <= 0) or (installation or 0) < 0:
        raise InputError(f"{name} has a zero or negative price; enter a price above zero.")
    if purchase is not None and installation is None and _PRICES[1] in facts:
        notes.append(f"{name} has no installation cost; its price is taken to include it.")
    for field in ("least", "most"):
        if (count := facts.get(field)) is not None and (count < 0 or count % 1):
            raise InputError(
                f"The {field} number of {name} is {count:g}; enter a whole number, zero or more."
            )
    if facts.get("expected_power_mw") is not None:
        return checked_entry(name, kind="expected", **facts)
    rating, rotor = facts.get("rated_power_mw"), facts.get("rotor_diameter_m")
    for known in library().values():
        same_size = all(
            a is None or abs(a - (b or 0)) <= 0.03 * a
            for a, b in ((rating, known.rated_power_mw), (rotor, known.rotor_diameter_m))
        )
        if same_size and key_of(known.name) == key_of(name):
            return checked_entry(name, kind="library", library_name=known.name, **facts)
    if rating is None or rotor is None:
        raise InputError(
            f"{name} is not in the library, and the file lacks its "
            f"{'rated power' if rating is None else 'rotor diameter'}. "
            "Give a rated power with a rotor diameter or an expected power, or a power curve."
        )
    return checked_entry(name, kind="modelled", **facts)


def entry_named(model: str, rotor_m: float | None, rating_mw: float | None) -> TurbineEntry | None:
    """The type behind a name such as "Vestas V162-6.2": the library's, or one modelled from rating and rotor."""
    series = re.search(r"(?<![a-z])([a-z]{1,3})[- ]?(\d{2,3})(?![\d.,])", model, re.IGNORECASE)
    rest = model.replace(series[0], " ") if series else model
    stated = re.search(r"(?<![\d.,])(?:(\d\d?[.,]\d\d?|\d(?= ?MW))|(\d{4}|\d{3}(?= ?kW)))(?!\d)", rest)
    if stated and not rating_mw:
        rating_mw = float(stated[1].replace(",", ".")) if stated[1] else int(stated[2]) / 1000
    if not rating_mw:
        return None
    # Some makers put the rating between the letters and the rotor, as in SG 7.0-170.
    words = set(re.findall(r"[a-z]+|\d+(?:[.,]\d+)?", model.lower()))
    for known in library().values():
        fits = rotor_m is None or abs(rotor_m - (known.rotor_diameter_m or 0)) <= 2
        is_named = set(re.findall(r"[a-z]+|\d+", known.name.lower())[:2]) <= words
        if is_named and fits and abs(rating_mw / known.rated_power_mw - 1) < 0.01:
            return TurbineEntry(name=known.name)
    try:
        return checked_entry(model, kind="modelled", rated_power_mw=rating_mw, rotor_diameter_m=rotor_m)
    except InputError:
        return None
