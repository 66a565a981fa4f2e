"""Sound power by band, in octaves or thirds and with any weighting, as eight A-weighted octaves."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.files.doubts import warning
from engine.homes.sources import REFERENCE_SPECTRUM_DB, total_dba

# Bands are counted in thirds of an octave from 1 kHz, so that band n lies at 10^(n/10) kHz.
_OCTAVES = range(-12, 10, 3)
_LEAST_OCTAVES = 6
_WEIGHTINGS = {
    "Z": r"db\W{0,2}(z|l|lin\w*)\b|\blw?z|\b(lin|linear|flat|unbewertet)\b|(un|non|not|z)\W?weighted",
    "C": r"db\W{0,2}c\b|\blw?c(?![a-z])|\bc\W?weighted",
    "A": r"db\W{0,2}a\b|\blw?\W?a(?![a-z])|\ba\W?(weighted|bewertet)",
}
_BAND_WORDS = re.compile(
    r"1/[13]|sound|power|level|band|o[ck]t(ave?)?|third|terz|freq(uency)?|hz|db|(un)?weighted|lin(ear)?|swl|lw|[aczfl]|[\W_]"
)


class Band(NamedTuple):
    """`weighting` is A, C or Z, and empty where the name does not say."""

    number: int
    weighting: str


def weighting_in(text: str) -> str:
    plain = text.lower().replace("_", " ")
    return next((letter for letter, pattern in _WEIGHTINGS.items() if re.search(pattern, plain)), "")


@lru_cache(maxsize=1024)
def band_named(name: str) -> Band | None:
    """From "63 Hz", "LWA_1k", "31,5 Hz (dB(Z))" and the like."""
    spelled = re.fullmatch(r"(\d+(?:[.,]\d+)?)(k?)", _BAND_WORDS.sub(_decimal_mark, name[:60].lower()))
    hertz = float(spelled[1].replace(",", ".")) * (1000 if spelled[2] else 1) if spelled else 0
    if not 6 <= hertz <= 20_000:
        return None
    number = 10 * math.log10(hertz / 1000)
    return Band(round(number), weighting_in(name)) if abs(number - round(number)) < 0.07 else None


def _decimal_mark(found: re.Match[str]) -> str:
    return found[0] if re.fullmatch(r"\d[.,]\d", found.string[found.start() - 1 : found.end() + 1]) else ""


def bands_among(names: Iterable[str], said: str = "") -> dict[str, Band]:
    """Empty unless they make up a spectrum. `said` is other text that may state the weighting."""
    found = {name: band for name in names if (band := band_named(name))}
    stated = next((band.weighting for band in found.values() if band.weighting), weighting_in(said))
    # Of two spectra side by side, the first.
    bands = {band.number: name for name, band in reversed(found.items()) if band.weighting in ("", stated)}
    is_spectrum = sum(number in bands for number in _OCTAVES) >= _LEAST_OCTAVES
    return {bands[number]: Band(number, stated) for number in sorted(bands)} if is_spectrum else {}


def octaves_dba(levels: Mapping[Band, float | None], notes: list[str]) -> tuple[float, ...]:
    """Empty where too many bands are missing."""
    known = {band.number: level for band, level in levels.items() if level is not None and 0 < level < 200}
    if sum(number in known for number in _OCTAVES) < _LEAST_OCTAVES:
        if known:
            notes.append(warning("A sound spectrum with too few bands was not used."))
        return ()
    weighting = next(iter(levels)).weighting
    if not weighting and known.get(-12, 0) > known.get(0, math.inf) + 3:
        weighting = "Z"
        notes.append(
            warning(
                "The sound bands state no weighting. They were taken as unweighted, since 63 Hz is louder than 1 kHz. "
                "If they are A-weighted, put dB(A) in their names."
            )
        )
    if weighting in ("Z", "C"):
        notes.append(f"The sound bands were converted from dB({weighting}) to dB(A).")
        known = {number: level + _to_a_weighted(number, weighting) for number, level in known.items()}
    are_thirds = sum(number % 3 != 0 for number in known) > len(known) / 2
    if are_thirds:
        notes.append("The sound is given in thirds of an octave, which were added up to octaves.")
    octaves = np.full(len(_OCTAVES), np.nan)
    for index, centre in enumerate(_OCTAVES):
        parts = [
            known[n] for n in ((centre - 1, centre, centre + 1) if are_thirds else (centre,)) if n in known
        ]
        if parts:
            octaves[index] = total_dba(np.array(parts)) + (
                10 * math.log10(3 / len(parts)) if are_thirds else 0
            )
    if (missing := np.isnan(octaves)).any():
        level = total_dba(octaves[~missing]) - total_dba(REFERENCE_SPECTRUM_DB[~missing])
        octaves[missing] = level + REFERENCE_SPECTRUM_DB[missing]
        notes.append(
            warning("Octaves that are missing or unreadable were filled in from a standard spectrum.")
        )
    return tuple(octaves.round(3).tolist())


def _to_a_weighted(number: int, weighting: str) -> float:
    """By the poles of IEC 61672-1: the A curve is the C curve with two more."""
    squared = 1e6 * 10 ** (number / 5)
    from_c = 10 * math.log10(squared**2 / ((squared + 107.7**2) * (squared + 737.9**2))) + 1.938
    c_curve = 20 * math.log10(12194**2 * squared / ((squared + 20.6**2) * (squared + 12194**2))) + 0.062
    return from_c + (c_curve if weighting == "Z" else 0)
