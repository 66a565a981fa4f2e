"""Writes the reference of the study file from its fields' descriptions: python -m scripts.write_study_reference"""

import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from engine.study.arrays import PackedArray
from engine.study.base import Settings, fields_within, part_in
from engine.study.model import Study

REFERENCE = Path(__file__).resolve().parent.parent / "docs" / "reference" / "study-file.md"
_INTRODUCTION = """# The study file, field by field

`python -m scripts.write_study_reference` writes this page from the descriptions in `engine/study/`.
[Studies](../studies.md) explains the file.

A heading and a field together give a dotted path, such as `wind.shape`, for `Study.at` and `Study.changed_at`. A list
is read and replaced whole. A field that is left out takes its default; a dash means that it has to be given. “Empty” is
`null` in the file and `None` in Python, or `[]` for a list. “On” and “off” are `true` and `false`. Money is in the
study's currency, and x is east and y north. A part that stands in several places is listed once, at the first.
"""
_PLAIN = {bool: "true or false", int: "whole number", float: "number", str: "text", NoneType: "`null`"}


def reference() -> str:
    """A part that stands in several places is listed once, under its shortest path."""
    paths: dict[type[Settings], str] = {Study: "study"}
    for path, field in fields_within(Study):
        part = part_in(field.annotation)
        if part and part.model_fields and path.count(".") < paths.get(part, "." * 99).count("."):
            paths[part] = path
    paths[PackedArray] = "packed array"
    titles = {part: f"`{path}`" for part, path in paths.items()} | {
        Study: "The top level",
        PackedArray: "Packed array",
    }
    links = {
        part: f"[{titles[part]}](#{path.replace('.', '').replace(' ', '-')})" for part, path in paths.items()
    }
    order = sorted(paths, key=lambda part: (part is not Study, part is PackedArray, paths[part].split(".")))
    return "\n".join(
        [_INTRODUCTION, *(line for part in order for line in _section(part, titles[part], links))]
    )


def _section(part: type[Settings], title: str, links: dict[Any, str]) -> Iterator[str]:
    yield f"## {title}\n\n| Field | Holds | Default | Meaning |\n|---|---|---|---|"
    for name, field in part.model_fields.items():
        yield f"| `{name}` | {_holds(field.annotation, links)} | {_default(field)} | {field.description} |"
    yield ""


def _holds(annotation: Any, links: dict[Any, str]) -> str:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _holds(inner[0], links)
    if origin is Literal:
        return ", ".join(f"`{value}`" for value in inner)
    if origin in (Union, UnionType):
        return ", or ".join(_holds(each, links) for each in inner)
    if origin is tuple:
        return f"{'list' if inner[-1] is ... else f'list of {len(inner)}'}: {_holds(inner[0], links)}"
    return _PLAIN.get(annotation) or links.get(annotation, "`{}`")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "–"
    if isinstance(field.default, Settings) and not field.default.model_fields_set:
        return "its defaults"
    text = json.dumps(
        field.default, ensure_ascii=False, default=lambda part: part.model_dump(exclude_unset=True)
    )
    return f"`{text}`" if len(text) < 70 else "an example's"


if __name__ == "__main__":
    REFERENCE.write_text(reference(), encoding="utf-8")
