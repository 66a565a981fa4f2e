"""Finding and checking values in a YAML document."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.safe import Include
from engine.files.source import quoted
from engine.units import Floats


def mappings_with(document: Any, *keys: str) -> Iterator[dict[Any, Any]]:
    """Every mapping, at any depth, that has one of the keys."""
    if isinstance(document, dict) and any(key in document for key in keys):
        yield document
    elif isinstance(document, dict | list):
        for value in document.values() if isinstance(document, dict) else document:
            yield from mappings_with(value, *keys)


def refuse_include(value: Any, key: str) -> None:
    if isinstance(value, Include):
        raise InputError(
            f"“{key}” lies in another file, {quoted(value.path)}, which is not opened. Give that file itself."
        )


def array(mapping: Any, key: str) -> Floats:
    refuse_include(mapping, key)
    if not isinstance(mapping, dict) or mapping.get(key) is None:
        raise InputError(f"The entry “{key}” is missing.")
    value = mapping[key]
    value = value.get("data") if isinstance(value, dict) else value
    refuse_include(value, key)
    try:
        values = np.array(value, dtype=float)
    except TypeError, ValueError, OverflowError:
        values = np.array(math.nan)
    if not (values.size and np.isfinite(values).all()):
        raise InputError(f"The entry “{key}” must hold numbers only, in rows of equal length.")
    return values


def number(mapping: dict[Any, Any], key: str) -> float | None:
    """None where the entry is absent."""
    return None if mapping.get(key) is None else float(array(mapping, key).flat[0])
