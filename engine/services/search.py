"""Places by name, from Open-Meteo's search, or by their coordinates, without asking anyone."""

import json
import re
from dataclasses import dataclass

from engine.errors import InputError, require_between
from engine.services.addresses import SEARCH
from engine.services.client import Reply, ShouldStop, ask, never

MOST_LETTERS = 100
_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_SIZE = rf"([-+]?)({_NUMBER})\s*(?:°\s*(?:({_NUMBER})\s*['′]\s*(?:({_NUMBER})\s*[\"″])?)?)?"
# Beside a hemisphere's letter, spaces alone can part degrees, minutes and seconds.
_SPACED = rf"()({_NUMBER})[°\s]*(?:(?<=[°\s])({_NUMBER})['′\s]*(?:(?<=['′\s])({_NUMBER})[\"″\s]*)?)?"
_FORMS = (
    rf"{_SIZE}\s*([NSEW]?)(?:\s*[,;/]\s*|\s+|(?<=[NSEW])){_SIZE}\s*([NSEW]?)",
    rf"{_SPACED}([NSEW])[\s,;/]*{_SPACED}([NSEW])",
    rf"([NSEW])[\s:]*{_SPACED}[\s,;/]*([NSEW])[\s:]*{_SPACED}",
)
_MARKS = str.maketrans({"−": "-", "º": "°", "’": "'", "”": '"', "(": " ", ")": " ", "[": " ", "]": " "})
_LABEL = re.compile(r"\b(?:(lat(?:itude)?)|lon(?:g|gitude)?|lng)\b[\s:=.]*", re.IGNORECASE)
# No town or postcode has a degree sign, or two numbers with decimals.
_LIKE_COORDINATES = re.compile(r"°.*\d.*°|\d[.,]\d\d.*\d[.,]\d\d")


@dataclass(frozen=True)
class Place:
    name: str
    latitude_deg: float
    longitude_deg: float

    def __post_init__(self) -> None:
        require_between(self.latitude_deg, -90, 90, "The latitude, which comes first,")
        require_between(self.longitude_deg, -180, 180, "The longitude")


def place_at(latitude_deg: float, longitude_deg: float) -> Place:
    return Place(f"{latitude_deg:.4f}, {longitude_deg:.4f}", latitude_deg, longitude_deg)


def find_places(text: str, *, should_stop: ShouldStop = never) -> tuple[Place, ...]:
    """The best match first; none where nothing matches."""
    text = " ".join(text.split())
    if not 2 <= len(text) <= MOST_LETTERS:
        raise InputError(f"Enter a town, a postcode or coordinates, in 2 to {MOST_LETTERS} characters.")
    if place := _coordinates(text):
        return (place,)
    if _LIKE_COORDINATES.search(text.translate(_MARKS)):
        raise InputError("These coordinates could not be read. Write them as 50.02, 11.58, latitude first.")
    return ask(SEARCH, {"name": text, "count": "10"}, _places, should_stop=should_stop)


def _coordinates(text: str) -> Place | None:
    # Some postcodes are two numbers, such as “114 55”.
    if re.fullmatch(r"\d{3} \d+", text):
        return None
    label = _LABEL.search(text)
    bare = _LABEL.sub("", text.translate(_MARKS).replace("''", '"')).strip().upper()
    for form in _FORMS:
        if found := re.fullmatch(form, bare):
            angles = [_angle(parts) for parts in (found.groups()[:5], found.groups()[5:])]
            (first, first_side), (second, second_side) = angles
            is_swapped = first_side in ("E", "W") or second_side in ("N", "S") or (label and not label[1])
            return place_at(second, first) if is_swapped else place_at(first, second)
    return None


def _angle(parts: tuple[str | None, ...]) -> tuple[float, str]:
    """Degrees, and the hemisphere's letter if there is one."""
    side = next((part for part in parts if part and part.isalpha()), "")
    numbers = [float(part.replace(",", ".")) for part in parts if part and part[0].isdigit()]
    size = sum(number / 60**i for i, number in enumerate(numbers))
    return -size if "-" in parts or side in ("S", "W") else size, side


def _places(reply: Reply) -> tuple[Place, ...]:
    document = json.loads(reply.body)
    # No match leaves the results out, and nothing but the time is left.
    if document.keys() <= {"generationtime_ms"}:
        return ()
    places = (
        Place(
            ", ".join(dict.fromkeys(filter(None, (each["name"], each.get("admin1"), each.get("country")))))[
                :200
            ],
            # A zero is left out.
            float(each.get("latitude", 0)),
            float(each.get("longitude", 0)),
        )
        for each in document["results"][:10]
        if "latitude" in each or "longitude" in each
    )
    return tuple(dict.fromkeys(places))
