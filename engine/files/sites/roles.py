"""What each shape is for: from its name where that says, else from its size and place."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from engine.files.sites.coordinates import parse_crs
from engine.files.sites.features import OF_LAND, Feature, FeatureSet, Group, Kind, Role
from engine.files.sites.properties import quantity_named, stated, texts_in
from engine.files.sites.sense import north_comes_first
from engine.wording import Caution, counted

_EXCLUSION = re.compile(
    r"exclu|\bno go\b|\bnogo\b|forbid|prohibit|restrict|constraint|avoid|keep ?out|\b(non|not|no|un) ?build"
)
_BOUNDARY = re.compile(
    r"boundar|perimeter|\blease|(?<!non )(?<!not )\bbuildable|developable|outline|red ?line|inclusion"
)
_WEAK_SOIL = re.compile(r"\b(weak|soft|poor) ?(soil|ground)|\bpeat")
_ROAD = re.compile(r"\b(road|track|highway|street|access|lane)s?\b")
_TURBINE = re.compile(r"turbine|\b(wtg|wt|wea|wka|t) ?\d|\b(wtgs?|wea|[eé]oliennes?|aerogenerador(es)?)\b")
_STANDING = re.compile(
    r"\bstanding\b|\b(existing|neighbou?r(ing|s)?|operating|operational|external) (wind ?)?(turbine|wtg|farm"
    r"|park)|\bbestands"
)
_HOME = re.compile(
    r"\b(house|home|farmhouse|dwelling|residence|receptor|receiver|cottage|bungalow|habitation|maison|vivienda)s?\b"
    r"|\b((wohn)?h(a|ä|ae)us(er)?|wohngeb(ä|ae)ude|immissions(ort|punkt)e?|woning(en)?|bost[aä]d(er)?|boliger|io ?0)\b"
)
_EQUIPMENT = re.compile(
    r"substation|interconnect|\b(mast|lidar|sodar|poi|cables?|new roads?|pylons?|viewpoints?|compound|umspannwerk)\b"
)
# As a point without a setback, such a name is more likely a home's than an obstacle's.
_PLACE_NAME = re.compile(r"\b(?<!wind )(farm|school|lodge|manor|hall|view|end)\b(?! 0)")
_OBSTACLE = re.compile(
    r"\b(house|home|dwelling|residence|building|village|church|lake|pond|river|stream|water|wetland|forest|"
    r"wood|woodland|habitat|nest|reserve|railway|power ?line|pipeline|buffer|setback|obstacle)s?\b"
)
# The first match decides.
_WORDS: dict[Kind, tuple[tuple[re.Pattern[str], Role], ...]] = {
    "area": ((_EXCLUSION, "exclusion"), (_BOUNDARY, "boundary"), (_WEAK_SOIL, "weak soil")),
    "line": (
        (_EXCLUSION, "exclusion"),
        (_BOUNDARY, "boundary"),
        (_EQUIPMENT, "ignored"),
        (_ROAD, "road"),
        (_OBSTACLE, "exclusion"),
    ),
    "point": (
        (_EXCLUSION, "exclusion"),
        (_BOUNDARY, "boundary"),
        (_STANDING, "standing turbine"),
        (_TURBINE, "turbine"),
        (_EQUIPMENT, "ignored"),
        (_HOME, "home"),
    ),
}
_NUMBER = re.compile(r"\d+")
_SIZES = ("hub_height_m", "rotor_diameter_m", "sound_power_dba", "tip_height_m")
_ROLE_KEYS = ("role", "kind", "type", "category", "class", "layer", "use")
_METRES_PER_DEGREE = 111_200


@dataclass(eq=False)
class _Guess:
    layer: FeatureSet
    feature: Feature
    role: Role | None
    named: bool  # by the shape's own name or properties, not by its folder's or file's

    @property
    def encloses(self) -> bool:
        ring = self.feature.parts[0]
        return len(ring) > 2 and (self.feature.kind == "area" or bool((ring[0] == ring[-1]).all()))


def group_features(
    layers: Iterable[FeatureSet], points_as: Role | None = None, holds: Role | None = None
) -> tuple[list[Group], list[str]]:
    """Features whose names differ only by a number form a group. Also returns notes on the guesses."""
    guesses: list[_Guess] = []
    notes: list[str] = []
    for layer in layers:
        found = [
            _Guess(layer, feature, points_as, True)
            if points_as and feature.kind == "point"
            else _from_words(layer, feature, holds if feature.kind == "point" else None)
            for feature in layer.features
        ]
        if not points_as:
            _settle_points([guess for guess in found if guess.feature.kind == "point"], holds)
        guesses += found
    unsaid = {guess for guess in guesses if guess.role is None}
    _settle_areas([guess for guess in guesses if guess.encloses], unsaid, notes)
    only_lines = all(guess.feature.kind == "line" and guess.role is None for guess in guesses)
    members: dict[tuple[FeatureSet, str, Kind, Role, float], list[_Guess]] = {}
    for guess in guesses:
        feature = guess.feature
        role = guess.role or (
            "turbine" if feature.kind == "point" else "boundary" if only_lines else "ignored"
        )
        setback_m = (
            0.0 if points_as == role else stated(feature.properties, "setback_m", guess.layer.source) or 0.0
        )
        is_one_of_many = role.endswith("turbine") or (role == "home" and not setback_m)
        name = "" if is_one_of_many else re.sub(r"(?<![\W\d_])[\W\d_]+$|^[\W\d_]+$", "", feature.name[:100])
        members.setdefault((guess.layer, name, feature.kind, role, setback_m), []).append(guess)
    groups = []
    is_north_first = cache(_is_north_first)
    for (layer, name, kind, role, setback_m), found in members.items():
        features = tuple(guess.feature for guess in found)
        name = features[0].name[:100] if len(features) == 1 and name else name
        group = Group(layer.source, name, kind, features, role, layer.crs, setback_m)
        if layer.has_plain_axes:
            group = replace(group, has_plain_axes=True, swap_axes=is_north_first(layer))
        groups.append(group)
        if unsaid.intersection(found):
            said = f"{layer.source} does not say what its {kind}s are: {_ASSUMED[role]}."
            notes.append(Caution(said, OF_LAND, "major" if role == "ignored" else "minor"))
        elif role == "ignored" and kind == "point":
            said = f"{group.title}: {counted(len(features), 'point')} left out, being named as no turbine or home."
            notes.append(Caution(said, OF_LAND))
    return groups, list(dict.fromkeys(notes))


def _is_north_first(layer: FeatureSet) -> bool:
    return north_comes_first(np.concatenate([each.parts[0] for each in layer.features]), layer.crs)


_ASSUMED: dict[Role, str] = {
    "boundary": "the outermost were taken as the boundary",
    "exclusion": "those that are not the boundary were taken as exclusions",
    "turbine": "they were taken as turbines",
    "ignored": "they were left out",
}


def _words(label: str) -> str:
    """Numbers are all alike, so that thousands of numbered shapes are judged once."""
    return _spaced(_NUMBER.sub("0", label[:200])) if label else ""


@lru_cache(maxsize=256)
def _spaced(label: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)).lower()


@lru_cache(maxsize=256)
def _roles_named(words: str, kind: Kind) -> tuple[Role, ...]:
    return tuple(role for pattern, role in _WORDS[kind] if pattern.search(words))


def names_turbines(label: str) -> bool:
    """Such as a drawing's layer of rotors, but not that of their setbacks."""
    words = _words(label)
    return bool(_TURBINE.search(words) and not (_EXCLUSION.search(words) or _OBSTACLE.search(words)))


def _from_words(layer: FeatureSet, feature: Feature, holds: Role | None) -> _Guess:
    said = texts_in(feature.properties, _ROLE_KEYS)
    own = [said[0], feature.name, *said[1:]]
    labels = [_words(label) for label in (*own, *feature.folders, holds or layer.source)]
    for position, words in enumerate(labels):
        if not words:
            continue
        roles = _roles_named(words, feature.kind)
        if position >= len(own) and _EXCLUSION.search(words) and _BOUNDARY.search(words):
            continue
        for role in roles:
            # A neighbour's layout is often opened to be scored itself, so a file's name does not decide that.
            if role == "standing turbine" and position == len(labels) - 1 and "neighbo" in words:
                continue
            if position < len(own) or _inherits(layer, feature, role):
                # "T1" in a folder of existing turbines is one of those.
                is_standing = role == "turbine" and any(map(_STANDING.search, labels[position:-1]))
                return _Guess(
                    layer, feature, "standing turbine" if is_standing else role, position < len(own)
                )
    return _Guess(layer, feature, None, named=False)


def _settle_points(points: list[_Guess], holds: Role | None) -> None:
    """A word in a proper name, as in "Church Farm" or "Manor House", counts for less than what is said of the list."""
    named = {guess.role for guess in points if guess.named}
    for guess in points:
        feature, words = guess.feature, _words(guess.feature.name)
        if _roles_named(_words(texts_in(feature.properties, _ROLE_KEYS)[0]), "point"):
            continue
        listed_as = _listed_as(feature.folders, holds or guess.layer.source)
        is_sized = _is_sized(feature)
        is_proper_name = len(re.findall(r"[^\W\d]{3,}", words)) > 1
        if listed_as == "home" and not is_sized:
            guess.role = "home"
        elif guess.role == "home" and listed_as in ("turbine", "standing turbine"):
            if is_sized or (is_proper_name and "turbine" not in named):
                guess.role = listed_as
        elif guess.role == "home" and is_sized:
            guess.role = "turbine"
        elif guess.role is None and not is_sized:
            guess.role = _unsaid_point(guess, is_among_homes="home" in named)


def _unsaid_point(guess: _Guess, is_among_homes: bool) -> Role | None:
    feature, words = guess.feature, _words(guess.feature.name)
    is_home = _PLACE_NAME.search(words) or (is_among_homes and re.search(r"[^\W\d]{4}", words))
    if is_home and not stated(feature.properties, "setback_m", guess.layer.source):
        return "home"
    labels = (feature.name, *texts_in(feature.properties, _ROLE_KEYS), *feature.folders, guess.layer.source)
    if any(_OBSTACLE.search(_words(label)) for label in labels):
        return "exclusion"
    return "home" if is_home else None


@lru_cache(maxsize=256)
def _listed_as(folders: tuple[str, ...], source: str) -> Role | None:
    """What the innermost folder, or else the file, says that its points are, where it names one thing."""
    for words in map(_words, (*folders, source)):
        roles = [
            role for role in _roles_named(words, "point") if role != "turbine" or not _STANDING.search(words)
        ]
        if roles:
            return roles[0] if len(roles) == 1 else None
    return None


def _is_sized(feature: Feature) -> bool:
    return any(
        re.search("[1-9]", str(feature.properties[name])) for name in _size_names(tuple(feature.properties))
    )


@lru_cache(maxsize=64)
def _size_names(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if (named := quantity_named(name)) and named[0] in _SIZES]


def _inherits(layer: FeatureSet, feature: Feature, role: Role) -> bool:
    """A pin or path in "boundary.kml" is no part of the boundary where the file has an area too."""
    return role != "boundary" or feature.kind == "area" or "area" not in layer.kinds


def _settle_areas(areas: list[_Guess], unsaid: set[_Guess], notes: list[str]) -> None:
    """The largest area is the boundary; those of its file that lie mostly outside it are more parcels; the rest
    are excluded.
    """
    import shapely

    if not areas:
        return
    rings = [guess.feature.parts[0] for guess in areas]
    corners = shapely.linearrings(
        np.concatenate(rings), indices=np.repeat(np.arange(len(rings)), list(map(len, rings)))
    )
    valid = shapely.make_valid(shapely.polygons(corners))
    outlines, sizes = dict(zip(areas, valid, strict=True)), dict(zip(areas, shapely.area(valid), strict=True))
    areas = sorted(areas, key=lambda guess: -sizes[guess] * _square_metres_per_unit(guess))
    if not any(guess.role == "boundary" for guess in areas):
        largest = next((guess for guess in areas if guess.role is None), None)
        if largest:
            largest.role = "boundary"
    parcels: list[_Guess] = []
    for guess in areas:
        if not guess.named and guess.role in (None, "boundary"):
            siblings = [parcel for parcel in parcels if parcel.layer is guess.layer]
            if guess.role is None and all(each.named for each in siblings):
                guess.role = "exclusion"
                continue
            outline = outlines[guess]
            shared = max((outlines[each].intersection(outline).area for each in siblings), default=0)
            obstacle = _OBSTACLE.search(_words(guess.feature.name))
            if shared > 0.5 * outline.area or (siblings and obstacle):
                guess.role = "exclusion"
                unsaid.add(guess)
                continue
            guess.role = "boundary"
            if shared > 0.05 * outline.area:
                said = f"Areas in {guess.layer.source} overlap in part, and were joined into one boundary."
                notes.append(Caution(f"{said} If one is an exclusion, choose that use.", OF_LAND))
        if guess.role == "boundary" and len(parcels) < 200:  # bounds the work on a file of many parcels
            parcels.append(guess)


def _square_metres_per_unit(guess: _Guess) -> float:
    if _is_in_degrees(guess.layer.crs):
        return _METRES_PER_DEGREE**2 * abs(math.cos(math.radians(guess.feature.parts[0][0, 1])))
    return 1.0


@lru_cache(maxsize=32)
def _is_in_degrees(crs: str) -> bool:
    return bool(crs) and parse_crs(crs).is_geographic
