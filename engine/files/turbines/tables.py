"""Power curves in tables: one, several side by side, or several stacked."""

import re
import unicodedata
from pathlib import PurePath
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.doubts import HEIGHT, SOUND, unused_warnings, warning
from engine.files.options import NORMALISED, POWER_UNITS, TurbineOptions, guess_power_unit
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable
from engine.files.table.times import stamp_column
from engine.files.turbines.curves import MOST_POINTS, TurbineReading, curve_entry, require_few_types
from engine.files.turbines.facts import (
    class_and_octaves,
    fact_columns,
    name_column,
    preamble_facts,
    read_fields,
)
from engine.files.turbines.modes import with_modes
from engine.files.wind.columns import speed_columns
from engine.files.wind.speed_units import SPEED_UNITS
from engine.files.wind.speeds import stated_unit
from engine.study.catalogue import MOST_TYPES, TurbineEntry
from engine.turbines.curve import wind_power_mw
from engine.units import Floats, Ints

_POWER = re.compile(
    r"power|leistung|output|puissance|potencia|vermogen|^(pel|value|p?[km]?w)$|^capacityfactor$|^cf$"
)
_NOT_POWER = re.compile(
    r"coef|^cp|rated|nominal|expected|rating|std|deviation|uncert|sound|noise|reactive|dens|aero|mech"
    r"|^m(in|ax)|m(in|ax)$|^powerloss"
)
# Beside a curve, "min" and "max" describe its scatter, not how many may be bought.
_NOT_OF_CURVES = ("expected_power_mw", "least", "most")
_MODE = r"(noise|sound|operating|operation|night)?mode(name|no|number|id)?|(betriebs|schall)?modus"
_STACKED = "and each was read as a type"
_THRUST = r"ct.*|thrustcoef.*|schubbeiwert|thrust"
_POWER_COEFFICIENT = r"cp|powercoef.*|leistungsbeiwert"
# A longer list of speeds in no order is a record, even with a column of power beside it.
_MOST_UNSORTED_POINTS = 150


def _speed_column(table: FileTable) -> Column | None:
    if not table.has_header:
        return table.columns[0] if len(table.columns) in (2, 3) else None
    named = [
        column for column in speed_columns(table) if not re.search("rated|nominal|tip|survival", column.key)
    ]
    return named[0] if named else table.find("u|x")


def _rises_like_a_curve(speeds: Floats, values: Floats) -> bool:
    """Low in light wind, and near its top over several m/s of strong wind, which no histogram is."""
    known = np.isfinite(speeds) & np.isfinite(values)
    speeds, values = speeds[known], values[known]
    if len(speeds) < 4 or len(np.unique(speeds)) < len(speeds) - 2 or values.max() <= 0:
        return False
    values = values[speeds.argsort()] / values.max()
    climbs = np.diff(values[: values.argmax() + 1]).min(initial=0) > -0.1
    return bool(
        values[0] < 0.3
        and climbs
        and 9 <= speeds.max() <= 150
        and values[np.sort(speeds) >= 12].max(initial=values[-1]) > 0.85
    )


def _power_columns(table: FileTable, speed: Column) -> list[Column]:
    others = [
        c
        for c in table.columns
        if c != speed
        and not (_NOT_POWER.search(c.key) or re.fullmatch(_THRUST, c.key) or re.search(r"\bdb", c.label))
    ]
    others = [column for column in others if "/m" not in column.unit.replace("kg/m", "")]
    if table.find("n") and table.find("s"):
        # Among compass points, W is west.
        return []
    named = [c for c in others if _POWER.search(c.key) or _stated_power_unit(c) in POWER_UNITS]
    if named or table.row_count > MOST_POINTS:
        return named
    speeds = table.numbers(speed)
    others = others if table.has_header else others[:1]
    unnamed = (
        c for c in others if not re.search(r"freq|prob|cum|hours|count|rpm|pitch|speed|torque|dir|^wd", c.key)
    )
    return [
        column
        for column in unnamed
        if column.is_numeric and _rises_like_a_curve(speeds, table.numbers(column))
    ]


def _stack_of(speeds: Floats) -> Ints:
    """Each row's curve, where the speeds rise, fall back and rise again. All zero for any other order."""
    falls = np.diff(speeds, prepend=-np.inf) < 0
    stack: Ints = np.cumsum(falls.astype(np.int64))
    is_stacked = np.bincount(stack).min() >= 4 and (speeds[falls] < np.nanmax(speeds, initial=0) / 3).all()
    return stack if is_stacked else np.zeros(len(speeds), dtype=np.int64)


def _row_names(table: FileTable, speeds: Floats, used: list[Column], notes: list[str]) -> list[str]:
    """Stacked curves that share a name are told apart by the columns that change only between them."""
    label = name_column(table)
    names = table.texts(label) if label else [_title(table)] * table.row_count
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    stack = _stack_of(speeds)
    starts = np.flatnonzero(np.diff(stack, prepend=-1))
    if len({names[start] for start in starts}) == len(starts):
        return names
    require_few_types(len(starts))
    cells = {c.name: np.array(table.texts(c)) for c in table.columns if c not in (label, *used)}
    conditions = {
        name: each
        for name, each in cells.items()
        if len(set(each)) > 1 and (each == each[starts][stack]).all()
    }
    marks = [", ".join(f"{name} {each[start]}" for name, each in conditions.items()) for start in starts]
    if len({(names[start], mark) for start, mark in zip(starts, marks, strict=True)}) < len(starts):
        marks = [f"curve {number + 1}" for number in range(len(starts))]
    notes.append(
        f"The file stacks {len(starts)} curves, {_STACKED}. If they are one turbine in different "
        "conditions, keep the one that suits the site."
    )
    return [f"{name} ({marks[number]})" for name, number in zip(names, stack, strict=True)]


def is_curve_table(table: FileTable) -> bool:
    speed = _speed_column(table)
    if speed is None or table.row_count > MOST_POINTS * MOST_TYPES:
        return _has_curves_in_rows(table)
    is_stacked = bool(name_column(table)) or _stack_of(table.numbers(speed)).any()
    if table.row_count > MOST_POINTS and not is_stacked:
        return False
    if (table.row_count > _MOST_UNSORTED_POINTS or stamp_column(table)) and not is_stacked:
        steps = np.diff(table.numbers(speed))
        if (steps > 0).any() and (steps < 0).any():
            return False
    return bool(_power_columns(table, speed) or table.find(_POWER_COEFFICIENT))


def _stated_power_unit(column: Column) -> str | None:
    shares = (
        r"normali[sz]ed|relative|capacity.?factor|(?<!\d)(?<!\d )(%|percent\b)|per.unit|of.(rated|nominal)"
    )
    if re.search(shares, column.label) or column.unit.lower() in ("-", "pu", "p.u."):
        return NORMALISED
    # The MW in "G90-2.0MW" is part of a name.
    label = re.sub(
        r"(?<![a-z\d.])\d(\.\d+)? ?mw\b|(?<![a-z\d.])\d{2,5} ?kw\b|\d\.\d+ ?mw\b",
        " ",
        column.bare_name.lower(),
    )
    label = " ".join((label, *re.findall(r"[(\[]\D*[)\]]", column.name), *column.below)).lower()
    label = re.sub(r"\b([km]) w\b", r"\1w", unicodedata.normalize("NFKC", label))
    spelled = re.search(r"(?:(?<![a-z])|power|^p)(kw|mw|w|(?:kilo|mega)?watts?)(?![a-z/])", label)
    return {"k": "kW", "m": "MW", "w": "W"}[spelled[1][0]] if spelled else None


def read_curves(table: FileTable, options: TurbineOptions) -> TurbineReading:
    notes = list(table.notes)
    speed = _speed_column(table)
    if speed is None:
        return _read_curves_in_rows(table, options, notes)
    speeds = table.numbers(speed, strict=True) * SPEED_UNITS[stated_unit(table, speed) or "m/s"]
    powers = _power_columns(table, speed)
    thrust_column = table.find(_THRUST) if table.has_header else next(iter(table.columns[2:]), None)
    is_force = thrust_column and re.search(r"\b([km]?n|newtons?|lbf|force)\b", thrust_column.label)
    if is_force:
        thrust_column = table.find(_THRUST.removesuffix("|thrust"))
    thrust = table.numbers(thrust_column, strict=True) if thrust_column and len(powers) <= 1 else None
    if thrust is not None and thrust_column and "%" in thrust_column.label:
        thrust = thrust / 100
    shared = preamble_facts(table, notes)
    title = _title(table)
    if not powers:
        return _read_coefficients(table, title, speeds, thrust, shared, options, notes)
    if not table.has_header:
        notes.append(
            "The table has no header; its columns were taken as speed in m/s, power and, if third, thrust."
        )
    powers = _nearest_density(powers, shared, options, notes)

    label = name_column(table)
    names = _row_names(table, speeds, [speed, *powers], notes)
    described, further = class_and_octaves(table, notes)
    used = (speed, *powers, *described, *fact_columns(table))
    notes += unused_warnings((c.name for c in table.columns if c not in used), (SOUND, HEIGHT), table.name)
    headings = {
        h: table.texts(c)
        for c, h in fact_columns(table).items()
        if c not in (speed, *powers) and h.field not in _NOT_OF_CURVES
    }
    per_row = read_fields(headings, table.decimal, notes)
    require_few_types(len(set(names)) * len(powers))
    entries, needs_rating, named_rows = [], False, np.array(names, dtype=object)
    for column in powers:
        values = table.numbers(column, strict=True)
        gaps = int(np.sum(np.isnan(values) != np.isnan(speeds)))
        if gaps:
            notes.append(
                warning(f"{gaps} rows without a speed or a value under {quoted(column.name)} were left out.")
            )
        for name in dict.fromkeys(names):
            rows = np.flatnonzero(named_rows == name)
            own = {
                field: next((cells[r] for r in rows if cells[r] is not None), None)
                for field, cells in per_row.items()
            }
            if "sound_power_dba" in per_row:
                # Beside a curve it rises with the wind; the loudest counts.
                levels = [level for r in rows if (level := per_row["sound_power_dba"][r])]
                own["sound_power_dba"] = max(levels, default=None)
            loudest = max(rows, key=lambda r: sum(further[r].get("sound_octaves_dba", ())))
            own |= further[loudest] | {"wind_class": further[rows[0]]["wind_class"]}
            facts = _curve_facts(
                {**shared, **{field: value for field, value in own.items() if value is not None}}
            )
            if not (options.power_unit or _stated_power_unit(column)):
                _refuse_coefficients(speeds[rows], values[rows])
            scale = _power_scale(_stated_power_unit(column), values[rows], facts, options, notes)
            needs_rating |= scale is None
            full_name = (
                (name or title)
                if len(powers) == 1
                else f"{name} {_own_name(column)}"
                if label or name != title
                else _own_name(column)
            )
            curve = (
                speeds[rows],
                values[rows] * (scale or 1 / np.nanmax(values[rows])),
                None if thrust is None else thrust[rows],
            )
            entries.append(curve_entry(full_name, *curve, options, notes, **facts))
    if (mode := table.find(_MODE)) and len(powers) == 1 and not needs_rating:
        entries = _modes_folded(table, mode, names, entries, notes)
    return TurbineReading("Power curve table", tuple(entries), tuple(dict.fromkeys(notes)), needs_rating)


def _modes_folded(
    table: FileTable, mode: Column, names: list[str], entries: list[TurbineEntry], notes: list[str]
) -> list[TurbineEntry]:
    """The loudest of a type's curves becomes the type, and the others its modes."""
    label = name_column(table)
    types = table.texts(label) if label and label != mode else [_title(table)] * table.row_count
    by_type: dict[str, list[TurbineEntry]] = {}
    for name, entry in zip(dict.fromkeys(names), entries, strict=True):
        by_type.setdefault(types[names.index(name)] or next(reversed(by_type), name), []).append(entry)
    if len(by_type) == len(entries) or any(
        len({each.sound_power_dba for each in curves} - {None}) < min(len(curves), 2)
        for curves in by_type.values()
    ):
        return entries
    notes[:] = [note for note in notes if _STACKED not in note]
    fullest = {
        name: max(curves, key=lambda each: (each.sound_power_dba or 0, sum(each.power_mw)))
        for name, curves in by_type.items()
    }
    return [with_modes(full.changed(name=name[:200]), by_type[name], notes) for name, full in fullest.items()]


def _title(table: FileTable) -> str:
    model = next(
        (
            table.facts[key]
            for key in ("name", "model", "turbine", "turbinetype", "turbinename")
            if key in table.facts
        ),
        "",
    )
    maker = table.facts.get("manufacturer", "")
    return (model if model.startswith(maker) else f"{maker} {model}") if model else PurePath(table.name).stem


def _own_name(column: Column) -> str:
    return (
        re.sub(
            r"^power[ _]+|[ _]+power$|(?<!\d)[ _]+[km]w$|_[km]w$", "", column.bare_name, flags=re.IGNORECASE
        )
        or column.name
    )


def _curve_facts(facts: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in facts.items() if field not in _NOT_OF_CURVES}


def _nearest_density(
    powers: list[Column], facts: dict[str, Any], options: TurbineOptions, notes: list[str]
) -> list[Column]:
    """Columns headed by air densities are one turbine, not several."""
    named = [
        re.search(r"(?<![\d.])(0[.,]9\d*|1[.,][0-3]\d*)(?![\d.]| ?mw)", column.label) for column in powers
    ]
    densities = [float(each[1].replace(",", ".")) for each in named if each]
    if len(densities) < len(powers) or not (len(powers) > 1 or "kg" in powers[0].label):
        return powers
    nearest = int(np.abs(np.array(densities) - options.air_density_kg_m3).argmin())
    facts["curve_air_density_kg_m3"] = densities[nearest]
    notes.append(
        f"{quoted(powers[nearest].name)} was read, as the curve for air of {densities[nearest]:g} kg/m³."
    )
    return [powers[nearest]]


def _refuse_coefficients(speeds: Floats, values: Floats) -> None:
    """Without a unit, a power coefficient would pass for a turbine of half a megawatt."""
    running = (values > 0) & np.isfinite(speeds)
    peak = values[running].max(initial=0)
    if 0.25 < peak < 0.6 and values[running][speeds[running].argmax()] < 0.4 * peak:
        raise InputError(
            f"The curve has no unit, peaks at {peak:.2g} and falls in strong wind, as a power coefficient does. "
            "Give power, or head its column “Cp” and give the rotor diameter. If it is power, name its unit."
        )


def _power_scale(
    stated: str | None, values: Floats, facts: dict[str, Any], options: TurbineOptions, notes: list[str]
) -> float | None:
    """MW in one unit of the column; None where it is normalised and no rating is known."""
    if not (values > 0).any():
        raise InputError("A power column holds no power above zero.")
    peak = float(np.nanmax(values))
    rating = options.rated_power_mw or facts.get("rated_power_mw")
    rotor = options.rotor_diameter_m or facts.get("rotor_diameter_m")
    unit = options.power_unit or stated
    if unit is None:
        # A rotor gives about 300 W per m².
        likely_mw = rating or (rotor and 300e-6 * np.pi * rotor**2 / 4)
        if 0.9 <= peak <= 1.05:
            unit = NORMALISED
        elif likely_mw and likely_mw > 0:
            unit = min(POWER_UNITS, key=lambda each: abs(np.log(peak * POWER_UNITS[each] / likely_mw)))
        else:
            unit = guess_power_unit(peak)
        notes.append(
            f"The power has no stated unit; it was read as {unit}, judging by its peak of {peak:,.6g}."
        )
    if unit != NORMALISED:
        return POWER_UNITS[unit]
    return rating / (100 if peak > 50 else 1) if rating else None


def _read_coefficients(
    table: FileTable,
    title: str,
    speeds: Floats,
    thrust: Floats | None,
    facts: dict[str, Any],
    options: TurbineOptions,
    notes: list[str],
) -> TurbineReading:
    column = table.find(_POWER_COEFFICIENT)
    rotor = options.rotor_diameter_m or facts.get("rotor_diameter_m")
    if column is None or not rotor:
        raise InputError(
            f"{table.name} gives power coefficients but no power. Add a power column, or give the rotor diameter, "
            "as in a line “Rotor diameter (m),120” above the table."
        )
    notes.append("The power was computed from the power coefficients.")
    power = table.numbers(column, strict=True) * wind_power_mw(
        speeds, rotor, facts.get("curve_air_density_kg_m3") or 1.225
    )
    entry = curve_entry(title, speeds, power, thrust, options, notes, **_curve_facts(facts))
    return TurbineReading("Power coefficient table", (entry,), tuple(notes))


def _has_curves_in_rows(table: FileTable) -> bool:
    """As windpowerlib keeps them: speeds along the first row, and a named turbine in each further row."""
    if table.has_header or len(table.columns) < 8 or table.columns[0].is_numeric or table.columns[0].is_dated:
        return False
    first = np.array([table.numbers(column)[0] for column in table.columns[1:]])
    return table.row_count > 1 and bool((np.diff(first) > 0).all() and 10 <= first[-1] <= 60)


def _read_curves_in_rows(table: FileTable, options: TurbineOptions, notes: list[str]) -> TurbineReading:
    require_few_types(table.row_count - 1)
    speeds, *rows = np.array([table.numbers(column, strict=True) for column in table.columns[1:]]).T
    if not options.power_unit:
        _refuse_coefficients(speeds, rows[0])
    scale = _power_scale(None, np.array(rows), {}, options, notes)
    names = table.texts(table.columns[0])[1:]
    entries = [
        curve_entry(name, speeds, row * (scale or 1), None, options, notes)
        for name, row in zip(names, rows, strict=True)
    ]
    return TurbineReading("Power curves, one a row", tuple(entries), tuple(notes), scale is None)
