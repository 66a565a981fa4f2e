"""A study's settings as one short word for a URL. Uploaded records and pins stay behind."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.errors import InputError, WindplanError
from engine.study.arrays import PackedArray
from engine.study.base import Name, Settings, once_per_part
from engine.study.examples import example, starting_study
from engine.study.file import HEADER, from_document
from engine.study.ground import StoredElevation, StoredGrid
from engine.study.layout import LayoutSettings
from engine.study.layout_site import SiteSettings
from engine.study.left_out import LARGE, NEEDED, WORDS
from engine.study.market import HourlyPrices
from engine.study.model import Study
from engine.study.uncertainty import years_of
from engine.study.wind import WindHistogram, WindSettings
from engine.wind.distribution import SpeedDistribution

# Proxies commonly refuse request lines past 8 kB.
MOST_CHARACTERS = 6000
MOST_UNPACKED_BYTES = 1_000_000
# For the sender's figures and the names of what is left out.
_CHARACTERS_FOR_NOTES = 250
_FETCHED = ("surroundings", "elevation")
_DAMAGED = "The link is damaged or cut short; ask for it again."
# A link holds how these parts differ from these examples. So neither this table nor their files may change.
_BASES = {"layout": "risk-case-2", "portfolio": "peterson-1980"}
# Bins this wide keep a turbine's energy within a few tenths of a percent.
_HISTOGRAM_STEP_MS = 0.4

# The first releases' links answer without the other parts. Later ones state what is `missing`.
_ALWAYS_NEEDED = ("curves", "catalogue", "layout", "site", "surroundings", "portfolio")


class Figures(Settings):
    """The sender's verdict, to check the receiver's against. What cannot be built has no figures."""

    kind: Name
    energy_gwh: float | None = None
    value_millions: float | None = None


@dataclass(frozen=True)
class Link:
    """`left_out` says in words what did not fit."""

    code: str
    left_out: tuple[str, ...]


def make_link(
    study: Study, most_characters: int = MOST_CHARACTERS, figures: Callable[[], Figures | None] = lambda: None
) -> Link:
    """The `figures` travel only in a link that lacks something."""
    study, left_out = _summed_up(study)
    for part, path in LARGE.items():
        if _packed_characters(value := study.part(path)) > most_characters:
            study = study.changed_at(path, None)
            left_out.append(_name_of(part, value))
    code = _encode(study, left_out, figures() if left_out or study.missing else None, most_characters)
    if not code:
        study, dropped = _what_fits(study, most_characters - _CHARACTERS_FOR_NOTES)
        left_out += dropped
        code = _encode(study, left_out, figures())
    return Link(code, tuple(WORDS[part] for part in dict.fromkeys(left_out)))


def _summed_up(study: Study) -> tuple[Study, list[str]]:
    """Without what never travels, and the names of that."""
    left_out, wind = [], study.wind
    if (prices := study.market.hourly) and prices.starts:
        study = study.changed_at("market.hourly", _price_summaries(wind)(prices))
        left_out.append("prices")
    if wind.record:
        left_out.append("hours" if wind.fetch else "record")
        if years := years_of(wind.record):
            study = study.changed_at("uncertainty.record_years", years)
    if wind.record or (wind.histogram and not wind.histogram.fit):
        study = study.changed(wind=wind.changed(record=None, histogram=_summary(wind)))
    if study.pins:
        study = study.changed(pins=())
        left_out.append("pins")
    if study.proposal:
        # It tells where the visitor lives.
        study = study.changed(proposal=None)
        left_out.append("proposal")
    if (result := study.part("layout.result")) and (result.convergence or result.alternatives):
        study = study.changed_at("layout.result", result.changed(convergence=(), alternatives=()))
    return study, left_out


@once_per_part
def _price_summaries(wind: WindSettings) -> Callable[[HourlyPrices], HourlyPrices | None]:
    """Pairing years of hours is too slow for every change."""
    copy = wind.model_copy()
    return lru_cache(maxsize=1)(lambda prices: prices.summed_up(copy))


def _name_of(part: str, value: Any) -> str:
    """A service's elevation must not stand in for a file's."""
    return "own_elevation" if isinstance(value, StoredElevation) and not value.is_fetched else part


def _packed_characters(part: Any) -> int:
    if isinstance(part, tuple):
        return sum(map(_packed_characters, part)) if part and isinstance(part[0], Settings) else 0
    if isinstance(part, PackedArray | StoredGrid):
        return len(part.data)
    return sum(map(_packed_characters, vars(part).values())) if isinstance(part, Settings) else 0


def _what_fits(whole: Study, most_characters: int) -> tuple[Study, list[str]]:
    """Each part is taken along if there is still room for it."""
    lean, dropped = whole, list[str]()
    for path in filter(whole.part, LARGE.values()):
        lean = lean.changed_at(path, None)
    study = lean.changed(layout=None, portfolio=None, wind=lean.wind.changed(rose=None, histogram=None))
    study = study.changed_at("catalogue.turbines", ())
    for part, path, value in _by_importance(whole, lean.layout):
        is_adrift = path.startswith("layout.") and {"layout", "site"} & set(dropped)
        fuller = None if is_adrift else study.changed_at(path, value)
        if fuller and (fuller == study or _encode(fuller, [], None, most_characters)):
            study = fuller
        elif not _comes_back_anyway(part, whole):
            dropped.append(part)
    return study.changed(assumed=whole.assumed), dropped


def _by_importance(study: Study, layout: LayoutSettings | None) -> Iterator[tuple[str, str, Any]]:
    """What was drawn or typed, then what came from a file or can be fetched again. `layout` has no large part."""
    entries = study.catalogue.turbines
    yield "catalogue", "catalogue.turbines", tuple(entry for entry in entries if entry.kind != "table")
    if layout:
        yield "layout", "layout", layout.changed(site=SiteSettings(), start=(), result=None)
        if layout.site != SiteSettings() or layout.start:
            yield "site", "layout.site", layout.site
        if layout.result or layout.start:
            yield "result", "layout.result", layout.result
            yield "result", "layout.start", layout.start
    yield "rose", "wind.rose", study.wind.rose
    yield "curves", "catalogue.turbines", entries
    others = [
        (_name_of(part, value), path, value) for part, path in LARGE.items() if (value := study.part(path))
    ]
    others += [
        ("speeds", "wind.histogram", study.wind.histogram),
        ("portfolio", "portfolio", study.portfolio),
    ]
    yield from sorted(others, key=lambda each: each[0] in _FETCHED or _comes_back_anyway(each[0], study))


def _comes_back_anyway(part: str, study: Study) -> bool:
    """The Portfolio page starts from the opening project's sites, and a fetched wind's speeds come with its hours."""
    if part == "portfolio":
        return study.portfolio == starting_study().portfolio
    return part == "speeds" and bool(study.wind.fetch and study.wind.second_opinion and study.wind.rose)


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


def open_link(code: str) -> tuple[Study, tuple[str, ...]]:
    """The study, and what its sender's study held besides."""
    contents = _contents(code)
    try:
        contents.pop("figures", None)
        left_out = {part: WORDS[part] for part in contents.pop("left_out")}
        needed = (part for part in left_out if part in _ALWAYS_NEEDED)
        contents["missing"] = list(dict.fromkeys([*contents.get("missing", ()), *needed]))
        for part, name in _BASES.items():
            if contents[part] is not None:
                contents[part] = example(name).at(part).model_dump(mode="json") | contents[part]
    except LookupError, TypeError, AttributeError:
        raise InputError(_DAMAGED) from None
    return from_document(contents), tuple(left_out.values())


def figures_in(code: str) -> Figures | None:
    try:
        return Figures.model_validate(_contents(code)["figures"])
    except ValueError, LookupError, TypeError:
        return None


def _contents(code: str) -> Any:
    try:
        inflater = zlib.decompressobj()
        packed = base64.urlsafe_b64decode(code[: 2 * MOST_CHARACTERS] + "===")
        contents = json.loads(inflater.decompress(packed, MOST_UNPACKED_BYTES))
    except ValueError, zlib.error, RecursionError:
        raise InputError(_DAMAGED) from None
    if not inflater.eof:
        raise InputError("The link is cut short; ask for it again.")
    return contents


def _changes(study: Study, part: str) -> dict[str, Any] | None:
    mine, usual = study.at(part), example(_BASES[part]).at(part)
    if mine is None:
        return None
    changed = {name for name, value in mine if value != usual.at(name)}
    entered = mine.model_dump(mode="json", include=changed, exclude_defaults=True)
    return entered | mine.model_dump(mode="json", include=changed - entered.keys())


def _encode(
    study: Study, left_out: list[str], figures: Figures | None, most_characters: float = math.inf
) -> str:
    """Empty if it is too long. Defaults are left out, as in a study written by hand."""
    if _packed_characters(study.portfolio) > most_characters:
        return ""
    contents = HEADER | study.model_dump(mode="json", exclude=set(_BASES), exclude_defaults=True)
    contents |= {part: _changes(study, part) for part in _BASES} | {"left_out": left_out}
    if missing := [*study.missing, *(part for part in left_out if part in NEEDED)]:
        contents["missing"] = list(dict.fromkeys(missing))
    if figures:
        contents["figures"] = figures.model_dump()
    packed = zlib.compress(json.dumps(contents, separators=(",", ":")).encode())
    code = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return code if len(code) <= most_characters else ""
