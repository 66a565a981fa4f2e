"""A study's settings as one short word for a URL. Uploaded records and results stay behind."""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.study.examples import PAGE_EXAMPLES, example
from engine.study.file import document, from_document, stored_arrays
from engine.study.model import Study

# Proxies commonly refuse request lines past 8 kB.
MOST_CHARACTERS = 6000
MOST_UNPACKED_BYTES = 1_000_000
LEFT_OUT = {
    "record": "the uploaded wind data (its fitted wind is included)",
    "curves": "any uploaded turbines, so the answers differ",
    "catalogue": "the turbine catalogue, so the answers differ",
    "rose": "the wind rose",
    "layout": "the layout's site and settings",
    "result": "the layout that was found",
    "portfolio": "the portfolio's sites and settings",
    "pins": "the pinned cases",
}


@dataclass(frozen=True)
class Link:
    """`left_out` says in words what did not fit."""

    code: str
    left_out: tuple[str, ...]


def make_link(study: Study) -> Link:
    left_out = []
    if study.wind.record or study.wind.histogram:
        study = study.changed(wind=study.wind.changed(record=None, histogram=None))
        left_out.append("record")
    if study.pins:
        study = study.changed(pins=())
        left_out.append("pins")
    if study.layout and study.layout.result:
        study = study.changed_at("layout.result", None)
        left_out.append("result")
    entries = study.catalogue.turbines
    # The parts that can be long, each taken along if there is still room, the most important first.
    wanted = {
        "catalogue": ("catalogue.turbines", tuple(entry for entry in entries if entry.kind != "table")),
        "curves": ("catalogue.turbines", entries),
        "rose": ("wind.rose", study.wind.rose),
        "layout": ("layout", study.layout),
        "portfolio": ("portfolio", study.portfolio),
    }
    code = _encode_if_it_fits(study, left_out)
    if not code:
        study = study.changed(layout=None, portfolio=None)
        study = study.changed_at("wind.rose", None).changed_at("catalogue.turbines", ())
        for part, (path, value) in wanted.items():
            fuller = study.changed_at(path, value)
            if fuller == study or _encode_if_it_fits(fuller, list(LEFT_OUT)):
                study = fuller
            else:
                left_out.append(part)
        code = _encode(study, left_out)
    return Link(code, tuple(LEFT_OUT[part] for part in left_out))


def _encode_if_it_fits(study: Study, left_out: list[str]) -> str:
    code = "" if any(stored_arrays(study)) else _encode(study, left_out)
    return code if len(code) <= MOST_CHARACTERS else ""


def open_link(code: str) -> tuple[Study, tuple[str, ...]]:
    """The study, and what its sender's study held besides."""
    try:
        inflater = zlib.decompressobj()
        packed = base64.urlsafe_b64decode(code[: 2 * MOST_CHARACTERS] + "===")
        contents = json.loads(inflater.decompress(packed, MOST_UNPACKED_BYTES))
        left_out = tuple(LEFT_OUT[part] for part in contents.pop("left_out"))
        for part, name in PAGE_EXAMPLES.items():
            if contents[part] is not None:
                contents[part] = example(name).at(part).model_dump(mode="json") | contents[part]
    except (ValueError, zlib.error, RecursionError, LookupError, TypeError, AttributeError):
        raise InputError("The link is damaged or cut short; ask for it again.") from None
    if not inflater.eof:
        raise InputError("The link is cut short; ask for it again.")
    return from_document(contents), left_out


def _changes(study: Study, part: str) -> dict[str, Any] | None:
    """These parts are long, so a link holds only how they differ from the page's example."""
    mine, usual = study.at(part), example(PAGE_EXAMPLES[part]).at(part)
    if mine is None:
        return None
    return mine.model_dump(mode="json", include={name for name, value in mine if value != usual.at(name)})


def _encode(study: Study, left_out: list[str]) -> str:
    contents = document(study.changed(**dict.fromkeys(PAGE_EXAMPLES)))
    contents |= {part: _changes(study, part) for part in PAGE_EXAMPLES} | {"left_out": left_out}
    packed = zlib.compress(json.dumps(contents, separators=(",", ":")).encode())
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")
