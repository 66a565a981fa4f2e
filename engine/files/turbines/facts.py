"""A turbine's rating, size, prices and limits, from a table's columns or from the lines above it."""

import math
import re
import unicodedata
from dataclasses import dataclass
from statistics import median
from typing import Any

from engine.errors import InputError
from engine.files.options import POWER_UNITS, guess_power_unit
from engine.files.source import quoted
from engine.files.table.cells import MISSING_WORDS, DecimalMark, parse_number
from engine.files.table.columns import Column, key_of
from engine.files.table.reader import FileTable
from engine.files.turbines.sound import bands_among, octaves_dba, weighting_in
from engine.files.wind.columns import FOOT_M
from engine.units import HOURS_PER_YEAR

_COUNT = "(count|number|units|turbines|quantity|qty|n)?"
# Each name may be followed by its unit. The first field that fits a heading takes it.
_FIELDS = {
    "expected_power_mw": r"(expected|mean|average)(net)?(power|output)(output)?(?P<unit>[km]?w|)",
    "annual_energy": r"((expected|net)?annualenergy(production)?|aep)(?P<unit>[kmg]wh)(peryear|peryr|pera)?",
    "rated_power_mw": (
        r"((rated|nominal|nameplate|installed)(power|capacity|output)?|capacity|(power)?rating|nennleistung"
        r"|power|leistung|[km]wrating)(?P<unit>[km]?w|)"
    ),
    "rotor_diameter_m": r"(rotor(diameter|diam|dia|durchmesser)?|diameter|d)(?P<unit>m|ft|)",
    "hub_height_m": r"(hub(heights?)?|towerheight|nabenhohe)(?P<unit>m|ft|)",
    "sound_power_dba": r"(max(imum)?)?(sound(power)?(level)?|noise(level)?|lwa|schallleistung(spegel)?)(?P<unit>dba?|)",
    "cut_in_ms": r"cutin(wind)?(speed)?(?P<unit>ms|mpers|)",
    "cut_out_ms": r"cut(out|off)(wind)?(speed)?(?P<unit>ms|mpers|)",
    "curve_air_density_kg_m3": r"(ref|reference)?(air)?density(?P<unit>kg.*|)",
    "installation_cost_millions": (
        r"(costs?(of)?)?(install(ation|ing)?(?!ed)|erection|bop|balanceofplant)(costs?|price)?(?P<unit>.*)"
    ),
    "purchase_cost_millions": (
        r"((purchase|turbine|unit|capital|total|buy|list|investment|installed|kauf)?"
        r"(price|costs?|capex|preis|kosten|investment)|purchase)(?P<unit>.*)"
    ),
    "least": rf"(at)?(least|min|minimum){_COUNT}(?P<unit>)",
    "most": rf"((at)?(most|max|maximum){_COUNT}|limit)(?P<unit>)",
}
# These give the price only where no plainer column does.
_TOTALS = ("total", "investment", "installedcost")
_NAME = r"(turbine|wtg)?(name|model|type)(name)?|turbine|wtg|typ|modell|anlage"
CLASS_NAMES = r"(iec)?(wind|turbine)?(speed)?(class|klasse)(iec)?|iec"
_CURRENCY = r"euros?|eur|usd|gbp|chf|dkk|sek|nok|cad|aud|dollars?|perturbine|perunit|each|^in"
_CELL = re.compile(r"[€$£]?\s*([-+−]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?)\s*([^\d]*)")
Values = list[float | None]


@dataclass(frozen=True)
class Heading:
    field: str
    unit: str
    text: str


def heading_of(text: str) -> Heading | None:
    if weighting_in(text) in ("C", "Z"):
        return None
    key = key_of(text.replace("/", " per "))
    for field, pattern in _FIELDS.items():
        if named := re.fullmatch(pattern, key):
            if field.endswith("millions") and re.search(r"year|annual|wh|oper|maint", named["unit"]):
                return None
            return Heading(field, named["unit"], text)
    return None


def fact_columns(table: FileTable) -> dict[Column, Heading]:
    found: dict[Column, Heading] = {}
    for column in sorted(table.columns, key=lambda each: each.key.startswith(_TOTALS)):
        unit = "" if column.words[-1:] == (key_of(column.unit),) else column.unit
        heading = heading_of(f"{column.bare_name} {unit}".strip())
        if heading and all(heading.field != other.field for other in found.values()):
            found[column] = heading
    if any(
        column.key.startswith(("total", "installed")) and heading.field.startswith("purchase")
        for column, heading in found.items()
    ):
        # A total includes the installation.
        return {
            column: heading for column, heading in found.items() if not heading.field.startswith("install")
        }
    return found


def name_column(table: FileTable) -> Column | None:
    """The likeliest that names every row, else the likeliest."""
    patterns = ("(turbine)?name", "(turbine)?model", _NAME)
    named = [column for pattern in patterns for column in table.columns if re.fullmatch(pattern, column.key)]
    return next(
        (column for column in named if table.filled(column) == table.row_count), next(iter(named), None)
    )


def class_and_octaves(table: FileTable, notes: list[str]) -> tuple[list[Column], list[dict[str, Any]]]:
    """The columns that give the IEC class and the sound by octave band, and each row's fields."""
    stated = next((value for key, value in table.facts.items() if re.fullmatch(CLASS_NAMES, key)), None)
    wind_class = table.find(CLASS_NAMES)
    classes = table.texts(wind_class) if wind_class else [""] * table.row_count
    rows: list[dict[str, Any]] = [{"wind_class": (cell or stated or "")[:200] or None} for cell in classes]
    labelled = {" ".join((column.name, *column.below)): column for column in table.columns}
    bands = bands_among(labelled, " ".join(table.preamble))
    columns = [labelled[name] for name in bands]
    for row, *levels in zip(
        rows, *(table.numbers(each, strict=True).tolist() for each in columns), strict=True
    ):
        if octaves := octaves_dba(dict(zip(bands.values(), levels, strict=True)), notes):
            row["sound_octaves_dba"] = octaves
    return [*([wind_class] if wind_class else []), *columns], rows


def preamble_facts(table: FileTable, notes: list[str]) -> dict[str, float | None]:
    """From lines such as "Capacity,4500". Of a list of hub heights the middle one is taken."""
    cells: dict[Heading, list[str]] = {}
    for key, value in table.facts.items():
        if (heading := heading_of(key)) and re.match(r"[€$£]?\s*\d", value):
            cells[heading] = [value]
    return {field: values[0] for field, values in read_fields(cells, "either", notes).items()}


def read_fields(cells: dict[Heading, list[str]], decimal: DecimalMark, notes: list[str]) -> dict[str, Values]:
    """Each heading's cells in the units of `TurbineEntry`; None for an empty cell."""
    fields: dict[str, Values] = {}
    price_scale = None
    for heading in sorted(
        cells, key=lambda each: list(_FIELDS).index(each.field) + 99 * each.field.startswith("install")
    ):
        parsed = [_cell(cell, heading, row, decimal, notes) for row, cell in enumerate(cells[heading], 1)]
        sizes = [abs(value) for value, _ in parsed if value]
        typical = median(sizes) if sizes else 0
        values: Values = []
        for row, (value, own_unit) in enumerate(parsed):
            unit = own_unit or heading.unit
            if value is None:
                values.append(None)
            elif heading.field.endswith("millions"):
                rating = fields.get("rated_power_mw", [None] * len(parsed))[row]
                scale = _price_scale(heading, unit, typical, rating, price_scale, notes)
                price_scale = price_scale if "per" in unit else price_scale or scale
                values.append(float(f"{value * scale:.14g}"))
            else:
                values.append(float(f"{value * _scale(heading, unit, typical, notes):.14g}"))
        fields.setdefault("expected_power_mw" if heading.field == "annual_energy" else heading.field, values)
    return fields


def _cell(
    cell: str, heading: Heading, row: int, decimal: DecimalMark, notes: list[str]
) -> tuple[float | None, str]:
    if not cell or cell.lower() in MISSING_WORDS:
        return None, ""
    if heading.field == "hub_height_m":
        towers = sorted(map(float, re.findall(r"\d{2,3}(?:\.\d+)?", cell[:200])))
        if (len(towers) > 1 or (towers and ";" in cell)) and not re.fullmatch(r"\d+,\d0?|[\d.]+[eE].*", cell):
            notes.append(f"Of the hub heights {quoted(cell)}, {towers[len(towers) // 2]:g} m was taken.")
            return towers[len(towers) // 2], ""
    spelled = _CELL.fullmatch(unicodedata.normalize("NFKC", cell[:60]))
    value = parse_number(spelled[1], decimal) if spelled else math.nan
    if not spelled or math.isnan(value):
        raise InputError(f"{quoted(cell)} under {quoted(heading.text)}, data row {row}, is not a number.")
    unit = key_of(spelled[2].replace("/", " per "))
    if (
        unit
        and not heading.field.endswith("millions")
        and not re.fullmatch(r"[km]?w|[kmg]wh|m|ft|mpers|kg.*|dba?", unit)
    ):
        raise InputError(f"{quoted(cell)} under {quoted(heading.text)}, data row {row}, has an unknown unit.")
    return value, unit


def _scale(heading: Heading, unit: str, typical: float, notes: list[str]) -> float:
    if heading.field == "annual_energy":
        return {"k": 1e-3, "g": 1e3}.get(unit[:1], 1) / HOURS_PER_YEAR
    if not heading.field.endswith("_mw"):
        return FOOT_M if unit == "ft" else 1
    known = next((name for name in POWER_UNITS if name.lower() == unit), None)
    if known is None:
        known = guess_power_unit(typical)
        notes.append(f"{quoted(heading.text)} states no unit; {known} was assumed from its size.")
    return POWER_UNITS[known]


def _price_scale(
    heading: Heading,
    unit: str,
    typical: float,
    rating_mw: float | None,
    like_purchase: float | None,
    notes: list[str],
) -> float:
    """Millions in one of the heading's units."""
    size, _, basis = re.sub(_CURRENCY, "", unit).partition("per")
    if basis and (basis not in ("kw", "mw") or rating_mw is None):
        raise InputError(
            f"{quoted(heading.text)} is not a price per turbine, nor one per kW or MW of a stated rating."
        )
    times = (rating_mw or 1) * (1000 if basis == "kw" else 1) if basis else 1
    if re.fullmatch(r"m|mn|mm|mio|mill?|mln|million(s|en)?", size):
        if typical * times > 5000:
            raise InputError(
                f"{quoted(heading.text)} is in millions but holds values such as {typical:,.0f}; check its unit."
            )
        return times
    if re.fullmatch(r"k|t|tsd|thousands?|1000s?|000s?", size):
        return times / 1e3
    if size:
        raise InputError(
            f"The unit of {quoted(heading.text)} is not understood. Name it as in “price (millions)”."
        )
    if basis == "kw" or typical >= 20_000:
        scale = 1e-6
    elif like_purchase and not basis and typical * like_purchase < 100:
        scale = like_purchase
    elif typical < 100:
        scale = 1
    else:
        raise InputError(
            f"{quoted(heading.text)} holds values such as {typical:,.0f}, which could be thousands or a price per kW. "
            "Name the unit, as in “price (thousands)” or “price per kW”."
        )
    words = {1: "millions", 1e-3: "thousands"}.get(scale, "plain currency")
    notes.append(f"{quoted(heading.text)} was read as {words}, judging by its size.")
    return scale * times
