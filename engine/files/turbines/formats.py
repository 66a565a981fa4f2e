"""Turbine files of other programs: WAsP .wtg, WindPower Program .pow, FLORIS and windIO YAML."""

import re
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from engine.errors import InputError, require_between
from engine.files.options import TurbineOptions
from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.turbines.curves import TurbineReading, curve_entry, require_few_types
from engine.files.turbines.modes import with_modes
from engine.files.yaml_values import array, number, refuse_include
from engine.homes.sources import LOUDEST_DBA, QUIETEST_DBA
from engine.study.catalogue import MOST_MODES, TurbineEntry
from engine.turbines.curve import wind_power_mw
from engine.units import STANDARD_AIR_DENSITY_KG_M3, Floats


def _stated(text: str | None) -> float | None:
    value = parse_number(text or "")
    return value if value > 0 else None


def _field(element: Element, key: str, within: str = "") -> str:
    """WAsP writes its values as attributes, WindFarmer as elements."""
    return (element.get(key) or element.findtext(f"{within}{key}") or "").strip()


def read_wtg(root: Element, name: str, options: TurbineOptions) -> TurbineReading:
    """Takes the first table among those nearest the site's air density; later ones are quieter modes."""
    tables = [table for table in root.iter("PerformanceTable") if table.find(".//DataPoint") is not None]
    if not tables:
        raise InputError(f"{name} has no performance table.")
    densities = [
        _stated(_field(table, "AirDensity", ".//")) or STANDARD_AIR_DENSITY_KG_M3 for table in tables
    ]
    chosen = min(range(len(tables)), key=lambda i: round(abs(densities[i] - options.air_density_kg_m3), 6))
    table, density = tables[chosen], densities[chosen]
    notes = []
    if len(tables) > 1:
        remark = (table.findtext("Comments") or "").strip()
        notes.append(
            f"Of {len(tables)} tables, number {chosen + 1}{f' ({quoted(remark)})' if remark else ''} was "
            "read: the first "
            f"at {density:g} kg/m³, which is nearest the site's air density of {options.air_density_kg_m3:g}."
        )
    alike = [
        each for each, its in zip(tables, densities, strict=True) if its == density and each is not table
    ]
    entry = _wtg_entry(root, table, density, name, options, notes)
    others = [_wtg_entry(root, each, density, name, options, []) for each in alike[:MOST_MODES]]
    return TurbineReading("WAsP turbine (.wtg)", (with_modes(entry, others, notes),), tuple(notes))


def _wtg_entry(
    root: Element, table: Element, density: float, name: str, options: TurbineOptions, notes: list[str]
) -> TurbineEntry:
    # Zero stands for a sound power that is not known.
    sound_dba = _stated(_field(table, "MaximumNoiseLevel")) or 0
    keys = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    points = np.array(
        [[parse_number(_field(point, key)) for key in keys] for point in table.iter("DataPoint")]
    )
    if np.isnan(points[:, :2]).any():
        raise InputError(f"{name}: a data point's WindSpeed or PowerOutput is missing or not a number.")
    strategy = table.find(".//StartStopStrategy")
    return curve_entry(
        root.get("Description", "").strip()
        or _field(root, "Name")
        or _field(root, "Description")
        or PurePath(name).stem,
        points[:, 0],
        points[:, 1] / 1e6,
        points[:, 2],
        options,
        notes,
        rotor_diameter_m=_stated(_field(root, "RotorDiameter")),
        hub_height_m=_stated(_field(root, "SelectedHeight") or root.findtext("SuggestedHeights/*")),
        cut_out_ms=None if strategy is None else _stated(_field(strategy, "HighSpeedCutOut")),
        curve_air_density_kg_m3=density,
        sound_power_dba=sound_dba if QUIETEST_DBA <= sound_dba <= LOUDEST_DBA else None,
    )


def read_pow(text: str, name: str, options: TurbineOptions) -> TurbineReading:
    """One value a line: name, rotor, a spare, cut-out, cut-in, then kW at 1, 2 … 30 m/s."""
    lines = [line.strip().strip('"') for line in text.strip().split("\n", 200)[:200] if line.strip()]
    values = np.array([parse_number(line) for line in lines[1:35]])
    count = int(np.append(np.isnan(values), True).argmax())
    if count < 6 or count < min(34, 4 + values[2]):
        found = (
            f"line {count + 2} is {quoted(lines[count + 1])}" if count + 1 < len(lines) else "it ends early"
        )
        raise InputError(
            f"{name} is not a whole WindPower Program .pow file (a name, then 34 numbers): {found}."
        )
    rotor, _, cut_out, cut_in = values[:4].tolist()
    speeds, power = np.arange(1.0, count - 3), values[4:count] / 1000
    first = int(np.argmax(power > 0))
    if first and speeds[first - 1] < cut_in < speeds[first]:
        speeds[first - 1] = cut_in
    notes: list[str] = []
    title = re.sub(r"\s*\(Manufacturer[^)]*\)?", "", lines[0][:300]) or PurePath(name).stem
    entry = curve_entry(
        title, speeds, power, None, options, notes, rotor_diameter_m=rotor, cut_out_ms=cut_out
    )
    return TurbineReading("WindPower Program curve (.pow)", (entry,), tuple(notes))


def read_yaml_turbines(turbines: list[dict[Any, Any]], name: str, options: TurbineOptions) -> TurbineReading:
    """Each mapping has FLORIS's `power_thrust_table` or windIO's `performance`."""
    require_few_types(len(turbines))
    notes: list[str] = []
    entries = []
    for turbine in turbines:
        title = str(turbine.get("turbine_type") or turbine.get("name") or PurePath(name).stem)[:200]
        stated = turbine | (turbine["assembly"] if isinstance(turbine.get("assembly"), dict) else {})
        wind_class = next(
            (str(stated[key])[:200] for key in ("turbine_class", "iec_class") if key in stated), None
        )
        size = {
            "wind_class": wind_class,
            "sound_power_dba": number(turbine, "sound_power_level") or number(turbine, "sound_power"),
            "rotor_diameter_m": options.rotor_diameter_m or number(turbine, "rotor_diameter"),
            "hub_height_m": number(turbine, "hub_height"),
        }
        read = _floris if "power_thrust_table" in turbine else _windio
        entries.append(read(turbine, title, size, options, notes))
    source = "FLORIS turbine" if "power_thrust_table" in turbines[0] else "windIO turbine"
    return TurbineReading(source, tuple(dict.fromkeys(entries)), tuple(notes))


def _captured_mw(speeds: Floats, coefficients: Floats, rotor_m: float | None, density: float) -> Floats:
    if not rotor_m or speeds.shape != coefficients.shape:
        raise InputError(
            "A table of power coefficients needs the rotor diameter, and one value for each speed."
        )
    require_between(rotor_m, 0.5, 500, "The rotor diameter in metres")
    return coefficients * wind_power_mw(speeds, rotor_m, density)


def _floris(
    turbine: dict[Any, Any], title: str, size: dict[str, Any], options: TurbineOptions, notes: list[str]
) -> TurbineEntry:
    table = turbine["power_thrust_table"]
    if isinstance(table, dict) and "power_thrust_data_file" in table:
        raise InputError(
            f"{title} keeps its curves in another file, {quoted(table['power_thrust_data_file'])}. Give the "
            "rows of one condition from that file."
        )
    speeds, power = array(table, "wind_speed"), array(table, "power")
    density = (
        number(table, "ref_air_density") or number(turbine, "ref_density_cp_ct") or STANDARD_AIR_DENSITY_KG_M3
    )
    thrust = next((array(table, key) for key in ("thrust_coefficient", "thrust") if key in table), None)
    # Before version 4, "power" held the power coefficient. No rotor of 10 m gives under a kilowatt.
    if power.max() < 1 and ("thrust_coefficient" not in table or (size["rotor_diameter_m"] or 0) >= 10):
        efficiency = number(turbine, "generator_efficiency") or 1
        power_mw = efficiency * _captured_mw(speeds, power, size["rotor_diameter_m"], density)
        notes.append(f"{title}: the power was computed from its power coefficients (FLORIS 3).")
    else:
        power_mw = power / 1000
    return curve_entry(
        title, speeds, power_mw, thrust, options, notes, curve_air_density_kg_m3=density, **size
    )


def _windio(
    turbine: dict[Any, Any], title: str, size: dict[str, Any], options: TurbineOptions, notes: list[str]
) -> TurbineEntry:
    performance = turbine["performance"]
    refuse_include(performance, "performance")
    if not isinstance(performance, dict):
        raise InputError("The entry “performance” holds no curve.")
    rating = options.rated_power_mw or (number(performance, "rated_power") or 0) / 1e6 or None
    cut_out = number(performance, "cutout_wind_speed")
    if "power_curve" in performance:
        speeds, watts = _pair(performance, "power")
        power = watts / 1e6
    elif "Cp_curve" in performance:
        speeds, power, rating = _from_coefficients(
            performance, title, size["rotor_diameter_m"], rating, notes
        )
    else:
        cut_in, rated_at = number(performance, "cutin_wind_speed"), number(performance, "rated_wind_speed")
        if not (rating and cut_in is not None and rated_at and cut_out and cut_in < rated_at < cut_out):
            raise InputError(
                f"{title} has no power table, nor a rated power with rising cut-in, rated and cut-out speeds."
            )
        speeds = np.append(np.linspace(cut_in, rated_at, 59), cut_out)
        power = rating * np.minimum((speeds - cut_in) / (rated_at - cut_in), 1) ** 3
        notes.append(
            f"{title} has no power table; as in IEA Task 37, its power rises with the cube from cut-in to rated speed."
        )
    thrust = None
    if "Ct_curve" in performance:
        thrust_speeds, coefficients = _pair(performance, "Ct")
        thrust = np.interp(speeds, thrust_speeds, coefficients)
    return curve_entry(
        title, speeds, power, thrust, options, notes, rated_power_mw=rating, cut_out_ms=cut_out, **size
    )


def _pair(performance: dict[Any, Any], quantity: str) -> tuple[Floats, Floats]:
    speeds, values = (
        array(performance[f"{quantity}_curve"], f"{quantity}_{part}").ravel()
        for part in ("wind_speeds", "values")
    )
    if len(speeds) != len(values):
        raise InputError(f"“{quantity}_curve” has {len(speeds)} speeds but {len(values)} values.")
    order = speeds.argsort(kind="stable")
    return speeds[order], values[order]


def _from_coefficients(
    performance: dict[Any, Any], title: str, rotor_m: float | None, rating: float | None, notes: list[str]
) -> tuple[Floats, Floats, float | None]:
    speeds, coefficients = _pair(performance, "Cp")
    efficiency = number(performance, "generator_efficiency")
    if rating:
        fine = np.union1d(speeds, np.arange(speeds[0], min(speeds[-1], 50), 0.25) if speeds[0] >= 0 else [])
        speeds, coefficients = fine, np.interp(fine, speeds, coefficients)
    power = (efficiency or 1) * _captured_mw(speeds, coefficients, rotor_m, STANDARD_AIR_DENSITY_KG_M3)
    note = f"{title} has no power table; its power was computed from the power coefficients at 1.225 kg/m³"
    named = re.search(r"(\d+(?:\.\d+)?) ?MW", title, re.IGNORECASE)
    if rating:
        power = np.minimum(power, rating)
    elif named and efficiency is None and 0.88 * power.max() < float(named[1]) < power.max():
        # Such coefficients are the rotor's, before the losses of the drive train.
        rating = float(named[1])
        note += (
            f", and scaled from a peak of {power.max():.2f} MW to the {rating:g} MW in its name (drive-train "
            "losses)"
        )
        power = power * rating / power.max()
    notes.append(f"{note}.")
    return speeds, power, rating
