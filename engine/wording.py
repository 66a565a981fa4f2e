"""Lists, counts, money, energy and warnings in words: the same everywhere."""

import math
from collections.abc import Iterable
from typing import Literal, Protocol, Self, get_args

# A broken rule; a doubt that can turn the verdict; anything less.
Severity = Literal["fault", "major", "minor"]


class Caution(str):
    """A warning. It is its own text, so whatever shows text shows it; code reads `code` and `severity`."""

    code: str
    severity: Severity

    def __new__(cls, text: str, code: str = "", severity: Severity = "major") -> Self:
        caution = super().__new__(cls, text)
        caution.code, caution.severity = code, severity
        return caution


def cautions(texts: Iterable[str], code: str, severity: Severity = "major") -> list[Caution]:
    """Those that have a code of their own keep it."""
    return [text if isinstance(text, Caution) else Caution(text, code, severity) for text in texts]


def gravest_first(found: Iterable[Caution]) -> tuple[Caution, ...]:
    return tuple(sorted(dict.fromkeys(found), key=lambda each: get_args(Severity).index(each.severity)))


class HasCurrency(Protocol):
    @property
    def currency(self) -> str: ...


def listed(words: Iterable[str], most: int = 4, joint: str = "and") -> str:
    """Such as "A, B and C". Past `most` and one more, the rest are counted."""
    shown = list(words)
    if len(shown) > most + 1:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' if count != 1 else ''}"


def amount(study: HasCurrency, digits: str) -> str:
    return study.currency + (" " if study.currency[-1:].isalpha() else "") + digits


def decimals_to_keep(value: float | None, digits: int) -> int:
    """For so many significant digits. Whole units are never rounded away."""
    if not value or not math.isfinite(value):
        return 0
    return min(max(digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))), 0), 6)


def rounded(value: float, digits: int = 3) -> str:
    text = f"{value:z,.{decimals_to_keep(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(study: HasCurrency, millions: float, digits: int = 3) -> str:
    return f"{'−' if millions < 0 else ''}{amount(study, rounded(abs(millions), digits))} million"


def in_millions(study: HasCurrency, label: str) -> str:
    return f"{label}, {study.currency} million"


def energy(mwh: float) -> str:
    return f"{rounded(mwh / 1000)} GWh" if mwh >= 1000 else f"{rounded(mwh)} MWh"
