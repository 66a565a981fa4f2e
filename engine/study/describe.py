"""A study's settings as labelled lines of text, to list in a report or to compare."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

from engine.study.arrays import PackedArray
from engine.study.base import Settings
from engine.study.ground import StoredGrid
from engine.study.layout import OwnType
from engine.study.model import Study

_UNITS = {
    "_kg_m3": "kg/m³",
    "_millions": "million",
    "_percent": "%",
    "_per_mwh": "per MWh",
    "_per_mw": "per MW",
    "_per_m": "per m",
    "_mwh": "MWh",
    "_mw": "MW",
    "_ms": "m/s",
    "_deg": "°",
    "_m": "m",
}
_NOT_INPUTS = ("result", "upload")
_MOST_LISTED = 6
# A pin holds only so many lines, each only so long.
_MOST_NAMED, _LONGEST_TEXT = 500, 2000


def describe_inputs(study: Study, parts: Iterable[str]) -> dict[str, str]:
    paths = list(parts)
    outermost = [path for path in paths if "." not in path or path.partition(".")[0] not in paths]
    return {
        label: text
        for path in outermost
        for label, text in _lines(" › ".join(path.capitalize().split(".")), study.part(path))
    }


def _label(field: str) -> str:
    for ending, unit in _UNITS.items():
        if field.endswith(ending):
            return f"{field.removesuffix(ending).replace('_', ' ')}, {unit}"
    return field.replace("_", " ")


def _lines(label: str, value: Any, *, in_list: bool = False) -> Iterator[tuple[str, str]]:
    if isinstance(value, StoredGrid):
        yield label, _digest(value.columns * value.rows, f"{value.lattice}{value.data}")
    elif isinstance(value, Settings) and not isinstance(value, PackedArray):
        for field, inner in value:
            usual = in_list and (field == "name" or inner == type(value).model_fields[field].default)
            if not usual and field not in _NOT_INPUTS:
                yield from _lines(f"{label} › {_label(field)}", inner, in_list=in_list)
    elif names := _distinct_names(value):
        for name, item in zip(names, value, strict=True):
            yield f"{label} › {name}", "listed"
            yield from _lines(f"{label} › {name}", item, in_list=True)
    elif value is not None and value not in ((), ""):
        text = _text(value)
        yield label, text if len(text) <= _LONGEST_TEXT else _digest(len(text), text)


def _distinct_names(value: Any) -> list[str]:
    if not isinstance(value, tuple) or len(value) > _MOST_NAMED:
        return []
    names = [getattr(item.turbine if isinstance(item, OwnType) else item, "name", "") for item in value]
    return names if all(names) and len(set(names)) == len(names) else []


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.10g}"
    if isinstance(value, PackedArray):
        return _digest(value.length, value.data)
    if isinstance(value, tuple):
        short = len(value) <= _MOST_LISTED and not isinstance(value[0], (tuple, Settings))
        return "; ".join(map(_text, value)) if short else _digest(len(value), repr(value))
    return str(value)


def _digest(length: int, contents: str) -> str:
    """Long data is not shown, but a change in it must be."""
    return f"{length:,} values (checksum {hashlib.sha256(contents.encode()).hexdigest()[:6]})"
