"""Series that services send as JSON, rewritten as the CSV text that they would have sent."""

import csv
import io
import json
import re
import sys
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from engine.errors import InputError
from engine.files.source import decode_text, quoted, require_size

# Parsed JSON takes about ten times its size in memory.
MOST_BYTES = 30_000_000
_BLOCKS = ("hourly", "minutely_15", "daily")
_PLACE = ("latitude", "longitude", "elevation", "utc_offset_seconds", "timezone")
_OPEN_METEO = re.compile(rb'"(hourly|minutely_15|daily)(_units)?"\s*:\s*\{|"error"\s*:\s*true')
_NASA_POWER = re.compile(rb'"properties"\s*:\s*\{\s*"parameter"\s*:\s*\{')
_RECORDS = re.compile(rb'\A[^\[]*\[\s*\{[^{}\[]*"[^"]*(wind_?speed|wspd)[^"]*"\s*:', re.IGNORECASE)
Rows = Iterable[Sequence[Any]]


def is_json_table(data: bytes) -> bool:
    opening = data[:4000].removeprefix(b"\xef\xbb\xbf").lstrip()
    return opening.startswith((b"{", b"[")) and any(
        form.search(opening) for form in (_OPEN_METEO, _NASA_POWER, _RECORDS)
    )


def json_as_csv(data: bytes, name: str) -> tuple[bytes, list[str]]:
    """The text, and notes on what was left out."""
    require_size(len(data), name, MOST_BYTES)
    text, notes = decode_text(data, name), list[str]()
    written = io.StringIO()
    try:
        # Numbers stay text, since printing them again would take most of the time. Equal ones share their memory.
        document = json.loads(text, parse_float=sys.intern)
        if _OPEN_METEO.search(data[:4000]):
            parts = _open_meteo(document, name, notes)
        else:
            parts = _nasa_power(document) if _NASA_POWER.search(data[:4000]) else _records(document)
        writer = csv.writer(written, lineterminator="\n")
        # Not `writerows`, which would keep the GIL from other visitors until the last row.
        for row in chain.from_iterable(parts):
            writer.writerow(row)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is not whole JSON: it breaks off at line {error.lineno}.") from None
    except LookupError, TypeError, ValueError, AttributeError, RecursionError, StopIteration, csv.Error:
        raise InputError(
            f"{name} is JSON, but does not hold one value of each kind for every time."
        ) from None
    return written.getvalue().encode(errors="replace"), notes


def _open_meteo(document: Any, name: str, notes: list[str]) -> list[Rows]:
    if isinstance(document, list):
        if len(document) > 1:
            notes.append(f"Of the file's {len(document)} places, the first was read.")
        document = document[0]
    if document.get("error"):
        reason = quoted(document.get("reason", "no reason given"), 200)
        raise InputError(f"{name} is a service's error message, not data: {reason}.")
    present = [block for block in _BLOCKS if block in document]
    block = next((each for each in present if any("wind" in key for key in document[each])), present[0])
    columns, units = document[block], document.get(f"{block}_units", {})
    keys = ["time", *(key for key in columns if key != "time")]
    place = {key: document[key] for key in _PLACE if document.get(key) is not None}
    names = [f"{key} ({units[key]})" if key != "time" and key in units else key for key in keys]
    opening = [list(place), list(place.values()), [], names]
    return [opening, zip(*(columns[key] for key in keys), strict=True)]


def _nasa_power(document: Any) -> list[Rows]:
    columns, about = document["properties"]["parameter"], document.get("parameters", {})
    longitude, latitude, *altitude = document["geometry"]["coordinates"]
    opening = [
        "-BEGIN HEADER-",
        f"Times in {document.get('header', {}).get('time_standard', 'LST')}",
        f"Latitude: {latitude}",
        f"Longitude: {longitude}",
        *(f"Elevation: {metres}" for metres in altitude),
        "-END HEADER-",
    ]
    names = [f"{key} ({about[key]['units']})" if key in about else key for key in columns]
    stamps = next(iter(columns.values()))
    rows = ([stamp, *(column[stamp] for column in columns.values())] for stamp in stamps)
    return [[[line] for line in opening], [["time", *names]], rows]


def _records(document: Any) -> list[Rows]:
    """A list of objects, alone or under a key such as "data"."""
    if isinstance(document, dict):
        document = next(value for value in document.values() if isinstance(value, list))
    names = list(document[0])
    return [[names], ([record.get(key) for key in names] for record in document)]
