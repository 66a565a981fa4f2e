"""A study as one versioned JSON file. Opening one only parses and checks data; it never runs code."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from pydantic import ValidationError

from engine.errors import InputError
from engine.study.arrays import PackedArray
from engine.study.base import Settings, explain
from engine.study.model import Study
from engine.version import VERSION

FORMAT = "windplan-study"
FORMAT_VERSION = 1
HEADER = {"format": FORMAT, "version": FORMAT_VERSION, "made_by": VERSION}
MOST_BYTES = 200_000_000
MOST_STORED_VALUES = 40_000_000
# Small JSON values swell tenfold and more when parsed; long columns are packed and do not count.
MOST_JSON_VALUES = 2_000_000
_PLAIN = (str, int, float, type(None))
# MIGRATIONS[n] turns the contents of a version n file into those of version n + 1.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}


def document(study: Study) -> dict[str, Any]:
    """Defaults are written out too, so that a later change of default cannot alter a saved study."""
    return HEADER | study.model_dump(mode="json")


def save_study(study: Study) -> bytes:
    """The whole study, uploaded data and layout results included, as the bytes of a JSON file."""
    return json.dumps(document(study), indent=1).encode("ascii")


def open_study(data: bytes) -> Study:
    """Reads what `save_study` of this or any earlier release wrote."""
    if len(data) > MOST_BYTES or sum(map(data.count, (b",", b"[", b"{"))) > MOST_JSON_VALUES:
        raise InputError(
            f"The file is past the limit for a study: {MOST_BYTES // 10**6} MB and {MOST_JSON_VALUES:,} settings."
        )
    if not data.strip():
        raise InputError("The study file is empty.")
    try:
        contents = json.loads(_as_text(data))
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"This is not a Windplan study, or it is damaged: its JSON breaks off{where}."
        ) from None
    return from_document(contents)


def _as_text(data: bytes) -> str:
    """A study edited by hand on Windows may have been saved in its code page."""
    try:
        return data.decode(json.detect_encoding(data), "surrogatepass")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def from_document(contents: Any) -> Study:
    if not isinstance(contents, dict) or contents.get("format") != FORMAT:
        raise InputError("This is not a Windplan study. Open a file made by “Save the study”.")
    version = contents.get("version")
    if type(version) is not int or version < 1:
        raise InputError("The study is damaged: it does not state its format version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The study was saved by a newer Windplan (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Update Windplan to open it."
        )
    contents = {key: value for key, value in contents.items() if key not in HEADER}
    for older in range(version, FORMAT_VERSION):
        contents = MIGRATIONS[older](contents)
    try:
        study = Study.model_validate(contents)
    except ValidationError as error:
        raise InputError(f"The study is damaged at {explain(error)}") from None
    arrays = list(stored_arrays(study))
    if sum(array.length for array in arrays) > MOST_STORED_VALUES:
        raise InputError(f"The study holds more than the limit of {MOST_STORED_VALUES:,} uploaded values.")
    for array in arrays:
        array.unpack()
    return study


def stored_arrays(part: Any) -> Iterator[PackedArray]:
    if isinstance(part, PackedArray):
        yield part
    elif isinstance(part, Settings):
        for value in vars(part).values():
            if not isinstance(value, _PLAIN):
                yield from stored_arrays(value)
    elif isinstance(part, tuple) and part and isinstance(part[0], Settings):
        for value in part:
            yield from stored_arrays(value)
