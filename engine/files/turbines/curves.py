"""A power curve from any file as a checked entry of the catalogue."""

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warnings_in
from engine.files.options import TurbineOptions
from engine.files.source import quoted
from engine.study.catalogue import MOST_TYPES, TurbineEntry
from engine.units import Floats

MOST_POINTS = 2000
MOST_RATING_MW = 50.0
_STEP_MS = 1e-3


@dataclass(frozen=True)
class TurbineReading:
    """With `needs_rating` the curves are normalised and stand at 1 MW: they must not be used as they are."""

    source: str
    entries: tuple[TurbineEntry, ...]
    notes: tuple[str, ...] = ()
    needs_rating: bool = False

    def __post_init__(self) -> None:
        require_few_types(len(self.entries))
        names = [entry.name for entry in self.entries]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"Two turbine types are named {quoted(twice)}; rename or remove one.")

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.needs_rating:
            return ("The curve is normalised and gives no rated power. Enter the rated power to use it.",)
        flags = (f"{entry.name} {flag}." for entry in self.entries for flag in entry.turbine().flags)
        return (*warnings_in(self.notes), *flags)


def require_few_types(count: int) -> None:
    if count > MOST_TYPES:
        raise InputError(f"The file holds {count:,} turbine types; the limit is {MOST_TYPES}.")


def checked_entry(name: str, **fields: Any) -> TurbineEntry:
    """Fields that are None keep their defaults."""
    known = {field: value for field, value in fields.items() if value is not None}
    entry = TurbineEntry(name=" ".join(unicodedata.normalize("NFC", name).split())[:200]).changed(**known)
    if (entry.rated_power_mw or 0) > MOST_RATING_MW:
        raise InputError(
            f"{entry.name} would be rated {entry.rated_power_mw:,.6g} MW; check the unit of its power."
        )
    if entry.sound_power_dba is not None and not 60 <= entry.sound_power_dba <= 125:
        raise InputError(
            f"{entry.name} would have a sound power of {entry.sound_power_dba:g} dB(A), where turbines have 95 to "
            "112. Give the level at the source, not at a distance."
        )
    turbine = entry.turbine()
    entry.hub_m()
    if rotor := turbine.rotor_diameter_m:
        loading = 1e6 * turbine.rated_power_mw / (math.pi * rotor * rotor / 4)
        if not 20 <= loading <= 2500:
            raise InputError(
                f"{entry.name} would have {turbine.rated_power_mw:.4g} MW on a rotor of {rotor:g} m, which is "
                f"{loading:,.3g} W per m² where turbines have 150 to 600. Check the units."
            )
    return entry


def curve_entry(
    name: str,
    speeds_ms: Floats,
    power_mw: Floats,
    thrust: Floats | None,
    options: TurbineOptions,
    notes: list[str],
    **fields: Any,
) -> TurbineEntry:
    """Sorts the rows, clips negative power, and applies a stated cut-out and what the user entered."""
    if speeds_ms.ndim != 1 or any(c is not None and c.shape != speeds_ms.shape for c in (power_mw, thrust)):
        raise InputError(f"The power curve of {name} needs one value for each speed.")
    known = np.isfinite(speeds_ms) & np.isfinite(power_mw)
    if not 2 <= known.sum() <= MOST_POINTS - 1:
        raise InputError(
            f"The power curve of {name} has {known.sum():,} points; it needs from 2 to {MOST_POINTS - 1:,}."
        )
    rows = np.column_stack([speeds_ms, power_mw, np.full(len(known), np.nan) if thrust is None else thrust])[
        known
    ]
    if (rows[:, 1] < 0).any():
        if rows[:, 1].min() < -0.1 * rows[:, 1].max():
            raise InputError(
                f"The power curve of {name} holds a large negative value; remove codes for missing data."
            )
        notes.append(
            f"{name}: negative power at {np.sum(rows[:, 1] < 0)} speeds (the turbine's own use) was set to zero."
        )
    speeds, power, coefficients = _rising(np.maximum(rows, 0), name).T
    _require_curve_shape(speeds, power, name)

    cut_out = fields.pop("cut_out_ms", None)
    kept = (
        np.append(speeds[speeds < cut_out], cut_out)
        if cut_out and speeds[1] < cut_out < speeds[-1]
        else speeds
    )
    if cut_out and speeds[-1] < cut_out <= 50 and power[-1] > 0:
        kept = np.append(speeds, cut_out)
        notes.append(
            f"{name}: the last power in the table was held up to the cut-out speed of {cut_out:g} m/s."
        )
    has_thrust = np.isfinite(coefficients)
    if has_thrust.any() and np.nanmax(coefficients) > 2.5:
        notes.append(f"{name}: the thrust values are too large to be coefficients and were not used.")
    elif has_thrust.sum() > 1 and np.nanmax(coefficients) > 0:
        fields["thrust_coefficients"] = tuple(
            np.interp(kept, speeds[has_thrust], coefficients[has_thrust]).tolist()
        )

    for field in ("rated_power_mw", "rotor_diameter_m", "hub_height_m"):
        fields[field] = getattr(options, field) or fields.get(field) or None
    peak = round(float(power.max()), 12)
    fields["rated_power_mw"] = rating = fields["rated_power_mw"] or peak
    if not 0.7 * rating <= peak <= 1.3 * rating:
        raise InputError(
            f"{name} is rated {rating:,.6g} MW but its curve peaks at {peak:,.6g} MW; check the units."
        )
    curve = {
        "speeds_ms": tuple(kept.tolist()),
        "power_mw": tuple(np.interp(kept, speeds, power).round(12).tolist()),
    }
    return checked_entry(name, kind="table", **curve, **fields)


def _rising(rows: Floats, name: str) -> Floats:
    """A speed listed twice, once with no power, is the step at cut-in or cut-out."""
    past_peak = rows[:, 0] > np.median(rows[rows[:, 1] >= 0.2 * rows[:, 1].max(), 0])
    rows = rows[np.lexsort([np.where(past_peak, -rows[:, 1], rows[:, 1]), rows[:, 0]])]
    rows = rows[np.append(True, np.diff(rows[:, :2], axis=0).any(axis=1))]
    for first in np.flatnonzero(np.diff(rows[:, 0]) == 0):
        if rows[first, 1] == 0:
            rows[first, 0] -= _STEP_MS
        elif rows[first + 1, 1] == 0:
            rows[first + 1, 0] += _STEP_MS
        else:
            raise InputError(
                f"The power curve of {name} gives two powers for {rows[first, 0]:g} m/s; keep one."
            )
    return rows


def _require_curve_shape(speeds: Floats, power: Floats, name: str) -> None:
    if speeds[-1] > 200:
        raise InputError(f"The power curve of {name} has a speed of {speeds[-1]:g} m/s; check that value.")
    if power.max() > 1e9:
        raise InputError(f"The power curve of {name} holds an impossibly large value.")
    if not power.any():
        raise InputError(f"The power curve of {name} gives no power at any speed.")
    rated_at = speeds[np.argmax(power >= 0.9 * power.max())]
    if rated_at > 24:
        raise InputError(
            f"{name} would near full power only at {rated_at:g} m/s. Name the speed's unit in its heading, "
            "as in “speed (km/h)”."
        )
    before, after = np.maximum.accumulate(power), np.maximum.accumulate(power[::-1])[::-1]
    dips = (power < 0.3 * np.minimum(before, after)) & (np.minimum(before, after) > 0.1 * power.max())
    # As where 1.500 was meant as 1500.
    dips[:-1] |= (
        (power[:-1] < 0.01 * before[:-1])
        & (power[:-1] > 0)
        & (power[1:] > 0)
        & (before[:-1] > 0.1 * power.max())
    )
    if dips.any():
        raise InputError(
            f"The power curve of {name} collapses at {speeds[dips.argmax()]:g} m/s; check that value and any "
            "thousands marks."
        )
