"""A study's file as a short outline and large parts, so that a change need not write out what it left alone."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_json

from engine.study.base import Settings
from engine.study.file import HEADER, stored_arrays
from engine.study.model import Study

LARGE_CHARACTERS = 2000
# Stands on both sides of a part's digest. JSON writes any control character in a text as an escape.
MARK = "\x01"


@dataclass(frozen=True)
class Written:
    """`text` is the value's JSON, with a marked digest in place of each part in `large`."""

    value: Any
    text: str
    large: Mapping[str, Any] = field(default_factory=dict)
    inner: Mapping[str | int, Written] = field(default_factory=dict)

    @property
    def outline(self) -> str:
        """For a whole study: its file, once each digest is replaced by its `part`."""
        return f"{json.dumps(HEADER)[:-1]},{self.text[1:]}"

    def part(self, digest: str) -> str:
        return to_json(self.large[digest]).decode()


def in_parts(study: Study, before: Written | None = None) -> Written:
    """Whatever is the same as `before` is taken from it."""
    return _written(study, before)


def _written(value: Any, before: Written | None) -> Written:
    if before and before.value is value:
        return before
    inner = {name: _written(each, before and before.inner.get(name)) for name, each in _divisions(value)}
    if inner:
        large = {digest: part for each in inner.values() for digest, part in each.large.items()}
        if isinstance(value, tuple):
            return Written(value, f"[{','.join(each.text for each in inner.values())}]", large, inner)
        pairs = ",".join(f'"{name}":{each.text}' for name, each in inner.items())
        return Written(value, f"{{{pairs}}}", large, inner)
    if before and before.value == value:
        return Written(value, before.text, dict.fromkeys(before.large, value))
    text = to_json(value)
    if len(text) <= LARGE_CHARACTERS:
        return Written(value, text.decode())
    digest = hashlib.sha256(text).hexdigest()[:32]
    return Written(value, f"{MARK}{digest}{MARK}", {digest: value})


def _divisions(value: Any) -> Iterator[tuple[str | int, Any]]:
    """A list is one part, unless its entries hold data: renaming one site must not rewrite all their records."""
    if isinstance(value, Settings):
        yield from vars(value).items()
    elif isinstance(value, tuple) and any(stored_arrays(value[:1])):
        yield from enumerate(value)
