"""Libraries that pack each turbine's curve into two cells of its row, as SAM and the Open Energy Database do."""

import csv
import io
import re

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.options import POWER_UNITS, TurbineOptions, guess_power_unit
from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.table.columns import key_of
from engine.files.turbines.curves import TurbineReading, curve_entry
from engine.files.turbines.facts import CLASS_NAMES, heading_of, read_fields
from engine.study.catalogue import MOST_TYPES, TurbineEntry
from engine.units import Floats
from engine.wording import counted, listed

_SPEEDS = r"(powercurve)?windspeed(s|array)|speeds"
_POWERS = r"powercurve(array|values)?|powers|power(array|values)"
_NAMES = ("turbinetype", "name", "model", "turbine")
_LIST = re.compile(r"\[?\s*[-\d.]+(\s*[|;, ]\s*[-\d.e+]+){3,}\s*\]?")
_MOST_ROWS = 5000


def has_packed_curves(opening: str) -> bool:
    keys = [key_of(cell) for cell in re.split("[,;\t]", opening.partition("\n")[0])]
    is_named = all(any(re.fullmatch(names, key) for key in keys) for names in (_SPEEDS, _POWERS))
    return is_named and bool(re.search(r"\d\|\d|\[[\d.]+, ?\d", opening))


def read_packed_curves(text: str, name: str, options: TurbineOptions) -> TurbineReading:
    """One faulty row does not cost a whole library: it is named, and left out."""
    if text.count("\n") > _MOST_ROWS:
        raise InputError(f"{name} has more than the limit of {_MOST_ROWS:,} rows for a library of curves.")
    try:
        names, *rows = csv.reader(io.StringIO(text.lstrip()), delimiter=max(",;\t", key=text[:200].count))
    except csv.Error:
        raise InputError(f"{name} has a quotation mark that is never closed.") from None
    keys = [key_of(cell) for cell in names]
    rows = [[cell.strip() for cell in row] + [""] * len(keys) for row in rows]
    speeds, powers = (
        next(i for i, key in enumerate(keys) if re.fullmatch(each, key)) for each in (_SPEEDS, _POWERS)
    )
    units = next((row for row in rows[:2] if row[0].lower() == "units"), [""] * len(keys))
    headings = {
        i: heading for i, cell in enumerate(names) if (heading := heading_of(f"{cell} {units[i]}".strip()))
    }
    labels = [keys.index(key) for key in _NAMES if key in keys] or [0]
    classes = [i for i, key in enumerate(keys) if re.fullmatch(CLASS_NAMES, key)]
    notes: list[str] = []
    entries: dict[str, TurbineEntry] = {}
    faults = []
    for row in (row for row in rows if _LIST.fullmatch(row[speeds][:20_000])):
        title = next((row[i] for i in labels if row[i]), f"Type {len(entries) + 1}")
        try:
            stated = read_fields({heading: [row[i]] for i, heading in headings.items()}, ".", notes)
            power = _numbers(row[powers])
            unit = options.power_unit or units[powers]
            scale = POWER_UNITS.get(unit) or POWER_UNITS[guess_power_unit(float(np.nanmax(power, initial=0)))]
            facts = {field: values[0] for field, values in stated.items()}
            wind_class = next((row[i][:200] for i in classes if row[i]), None)
            entry = curve_entry(
                title,
                _numbers(row[speeds]),
                power * scale,
                None,
                options,
                notes,
                wind_class=wind_class,
                **facts,
            )
            if entries.setdefault(entry.name, entry) != entry:
                raise InputError("Its name is used twice.")
        except InputError as error:
            faults.append((title, str(error)))
    if not entries:
        raise InputError(faults[0][1] if faults else f"{name} has no row with a power curve.")
    if faults:
        titles = listed((quoted(title) for title, _ in faults), 5)
        notes.append(warning(f"{counted(len(faults), 'type')} left out: {titles}. The first: {faults[0][1]}"))
    kept = sorted(entries.values(), key=lambda entry: -(entry.rated_power_mw or 0))[:MOST_TYPES]
    if len(kept) < len(entries):
        notes.append(
            warning(f"Of {len(entries):,} types, the {MOST_TYPES} largest were read, which is the limit.")
        )
    in_order = tuple(entry for entry in entries.values() if entry in kept)
    return TurbineReading("Library of power curves", in_order, tuple(dict.fromkeys(notes)))


def _numbers(cell: str) -> Floats:
    return np.array([parse_number(part) for part in re.findall(r"[^\[\]|;,\s]+", cell)])
