"""What a reader must warn of rather than note. A `Caution` among a reading's notes is one of its warnings."""

import re
from collections.abc import Iterable

from engine.files.source import quoted
from engine.files.table.columns import words_of
from engine.wording import Caution, listed

# By what a name looks like, searched for in its words.
LIMIT, SOUND, HEIGHT, CLOCK = "a limit", "a sound level", "a height or a rotor", "a time of day"
_LOOKS = {
    LIMIT: r"limi[te]|richtwert|grenzwert|grenswaarde|gr(a|æ)ns|seuil|threshold|criteri|allowed|permitted|\birw|shadow"
    r"|flicker|schatten",
    SOUND: r"sound|noise|schall|pegel|larm\b|acoust|akust|bruit|geluid|ljud"
    r"|buller|støj|ruido|\bl ?w|\bswl|\bd ?b ?[acz]?\b|hz\b",
    HEIGHT: r"^(?!.*(speed|rpm|ratio|torque|area|power|thrust|cost|wave|cloud|snow)).*"
    r"(height|hub|hoe?he|h(o|ø)jd|hoogte|hauteur|altura|altezza|wysoko|korkeus|rotor|diam|tower|\btip\b|\bhh\b)",
    CLOCK: r"^(time|hour|hh|clock|uhr|zeit|stunde|heure|hora|tijd|uur|tid|klokke|godzina|ora\b)|\b(time|clock)$",
}


def warning(text: str) -> Caution:
    return Caution(text, "file")


def warnings_in(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(note for note in notes if isinstance(note, Caution) and note.severity != "minor")


def without_warnings(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(note for note in notes if not warnings_in([note]))


def looks_like(name: str, kinds: Iterable[str] = (LIMIT, SOUND, HEIGHT)) -> str | None:
    words = " ".join(words_of(name[:100]))
    return next((kind for kind in kinds if re.search(_LOOKS[kind], words)), None)


def unused_warnings(names: Iterable[str], kinds: Iterable[str], where: str) -> list[Caution]:
    """For the columns that were not used and look as if they should have been."""
    by_kind: dict[str, list[str]] = {}
    for name in names:
        if kind := looks_like(name, kinds):
            by_kind.setdefault(kind, []).append(quoted(name))
    return [
        warning(
            f"{where}: {listed(found)} {'looks' if len(found) == 1 else 'look'} like {kind}, but "
            f"{'was' if len(found) == 1 else 'were'} not used. {_ADVICE[kind]}"
        )
        for kind, found in by_kind.items()
    ]


_ADVICE = {
    LIMIT: "A home's limits are named “noise limit”, “shadow hours limit” and “shadow minutes limit”.",
    SOUND: "Name a turbine's A-weighted total “sound power”, or give its bands from 63 Hz to 8 kHz.",
    HEIGHT: "The names that are read are “hub height” and “rotor diameter”, and “height” in a wind record.",
    CLOCK: "Name it “time”, and spell it as in 13:50.",
}
