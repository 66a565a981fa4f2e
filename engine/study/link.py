"""A study's settings as one short word for a URL. Uploaded records and pins stay behind."""

import base64
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError, WindplanError
from engine.study.arrays import PackedArray
from engine.study.examples import example
from engine.study.file import document, from_document, stored_arrays
from engine.study.layout_site import SiteSettings
from engine.study.model import Study
from engine.study.uncertainty import years_of
from engine.study.wind import WindHistogram, WindSettings
from engine.wind.distribution import SpeedDistribution

# Proxies commonly refuse request lines past 8 kB.
MOST_CHARACTERS = 6000
MOST_UNPACKED_BYTES = 1_000_000
MOST_LINKED_VALUES = 1000
# A link holds how these parts differ from these examples. So neither this table nor their files may change.
_BASES = {"layout": "risk-case-2", "portfolio": "peterson-1980"}
# Bins this wide keep a turbine's energy within a few tenths of a percent.
_HISTOGRAM_STEP_MS = 0.4

LEFT_OUT = {
    "record": "the uploaded wind data (a summary of its speeds is included)",
    "prices": "the hourly prices (a summary is included, if they go with the wind)",
    "speeds": "the wind file's own speeds, so energies differ by a few percent",
    "curves": "any uploaded turbines, so the answers differ",
    "catalogue": "the turbine catalogue, so the answers differ",
    "rose": "the wind rose",
    "layout": "the site, the money and the layout's settings",
    "site": "the site",
    "surroundings": "the homes, roads and other surroundings that were fetched",
    "elevation": "the ground's elevation",
    "result": "the layout that was found",
    "portfolio": "the portfolio's sites and settings",
    "pins": "the pinned cases",
}
# Without one of these, answers would be another project's. Setting the path anew makes up for it.
NEEDED = {
    "curves": "catalogue.turbines",
    "catalogue": "catalogue.turbines",
    "layout": "layout.site",
    "site": "layout.site",
    "surroundings": "layout.site.surroundings",
    "portfolio": "portfolio",
}


@dataclass(frozen=True)
class Link:
    """`left_out` says in words what did not fit."""

    code: str
    left_out: tuple[str, ...]


def make_link(study: Study, most_characters: int = MOST_CHARACTERS) -> Link:
    left_out = []
    if (prices := study.market.hourly) and prices.starts:
        study = study.changed_at("market.hourly", prices.summed_up(study.wind))
        left_out.append("prices")
    if study.wind.record and (years := years_of(study.wind.record)):
        study = study.changed_at("uncertainty.record_years", years)
    if study.wind.record or (study.wind.histogram and not study.wind.histogram.fit):
        left_out += ["record"] if study.wind.record else []
        study = study.changed(wind=study.wind.changed(record=None, histogram=_summary(study.wind)))
    if study.part("layout.site.ground.elevation"):
        study = study.changed_at("layout.site.ground.elevation", None)
        left_out.append("elevation")
    if study.pins:
        study = study.changed(pins=())
        left_out.append("pins")
    if (result := study.layout and study.layout.result) and (result.convergence or result.alternatives):
        study = study.changed_at("layout.result", result.changed(convergence=(), alternatives=()))
    code = _encode_if_it_fits(study, left_out, most_characters)
    if not code:
        whole = study
        study = study.changed(layout=None, portfolio=None, wind=study.wind.changed(rose=None, histogram=None))
        study = study.changed_at("catalogue.turbines", ())
        for part, path, value in _long_parts(whole):
            is_adrift = path.startswith("layout.") and {"layout", "site"} & set(left_out)
            fuller = None if is_adrift else study.changed_at(path, value)
            if fuller and (fuller == study or _encode_if_it_fits(fuller, list(LEFT_OUT), most_characters)):
                study = fuller
            else:
                left_out.append(part)
        code = _encode(study.changed(assumed=whole.assumed), left_out)
    return Link(code, tuple(LEFT_OUT[part] for part in dict.fromkeys(left_out)))


def _long_parts(study: Study) -> Iterator[tuple[str, str, Any]]:
    """Each is taken along if there is still room, the most important first."""
    entries, layout = study.catalogue.turbines, study.layout
    yield "catalogue", "catalogue.turbines", tuple(entry for entry in entries if entry.kind != "table")
    yield "curves", "catalogue.turbines", entries
    yield "speeds", "wind.histogram", study.wind.histogram
    yield "rose", "wind.rose", study.wind.rose
    if layout:
        yield "layout", "layout", layout.changed(site=SiteSettings(), start=(), result=None)
        if layout.site != SiteSettings() or layout.start:
            yield "site", "layout.site", layout.site.changed(surroundings=None)
        if layout.site.surroundings:
            yield "surroundings", "layout.site.surroundings", layout.site.surroundings
        if layout.result or layout.start:
            yield "result", "layout.start", layout.start
            yield "result", "layout.result", layout.result
    yield "portfolio", "portfolio", study.portfolio


def _summary(wind: WindSettings) -> WindHistogram | None:
    try:
        measured = wind.climate().measured
    except WindplanError:
        return None
    assert measured is not None
    bins = measured.distribution.coarsened(_HISTOGRAM_STEP_MS)
    # Few binary digits compress well.
    counts = np.rint(bins.shares * 2**20)
    counts[counts.argmax()] += 2**20 - counts.sum()
    short = SpeedDistribution.weighted(np.ceil(bins.speeds_ms * 2**10 - 0.5) / 2**10, counts)
    return WindHistogram(
        speeds_ms=PackedArray.pack(short.speeds_ms),
        shares=PackedArray.pack(short.shares),
        fit=(measured.fit.scale_ms, measured.fit.shape),
    )


def _encode_if_it_fits(study: Study, left_out: list[str], most_characters: int) -> str:
    if sum(array.length for array in stored_arrays(study)) > MOST_LINKED_VALUES:
        return ""
    code = _encode(study, left_out)
    return code if len(code) <= most_characters else ""


def open_link(code: str) -> tuple[Study, tuple[str, ...]]:
    """The study, and what its sender's study held besides."""
    try:
        inflater = zlib.decompressobj()
        packed = base64.urlsafe_b64decode(code[: 2 * MOST_CHARACTERS] + "===")
        contents = json.loads(inflater.decompress(packed, MOST_UNPACKED_BYTES))
        left_out = {part: LEFT_OUT[part] for part in contents.pop("left_out")}
        contents["missing"] = list(
            dict.fromkeys([*contents.get("missing", ()), *(p for p in left_out if p in NEEDED)])
        )
        for part, name in _BASES.items():
            if contents[part] is not None:
                contents[part] = example(name).at(part).model_dump(mode="json") | contents[part]
    except (ValueError, zlib.error, RecursionError, LookupError, TypeError, AttributeError):
        raise InputError("The link is damaged or cut short; ask for it again.") from None
    if not inflater.eof:
        raise InputError("The link is cut short; ask for it again.")
    return from_document(contents), tuple(left_out.values())


def _changes(study: Study, part: str) -> dict[str, Any] | None:
    mine, usual = study.at(part), example(_BASES[part]).at(part)
    if mine is None:
        return None
    return mine.model_dump(mode="json", include={name for name, value in mine if value != usual.at(name)})


def _encode(study: Study, left_out: list[str]) -> str:
    contents = document(study.changed(**dict.fromkeys(_BASES), assumed=study.assumed))
    contents |= {part: _changes(study, part) for part in _BASES} | {"left_out": left_out}
    packed = zlib.compress(json.dumps(contents, separators=(",", ":")).encode())
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")
