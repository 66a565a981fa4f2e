"""Tells what kind of file some bytes are, and hands them to its reader."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import Any, Literal

from engine.errors import InputError
from engine.files.doubts import warnings_in, without_warnings
from engine.files.options import NO_HEIGHT, TurbineOptions, WindOptions
from engine.files.safe import (
    MOST_XML_BYTES,
    Archive,
    is_drawing,
    is_geopackage,
    is_netcdf,
    is_old_workbook,
    is_zip,
    load_xml,
    load_yaml,
)
from engine.files.source import decode_text, quoted, require_size
from engine.files.table.json_tables import is_json_table
from engine.files.table.reader import FileTable, column_names, read_table
from engine.files.table.reshaping import one_column_a_quantity
from engine.files.table_kinds import TableKind, kinds_of
from engine.files.turbines.catalogue import read_catalogue
from engine.files.turbines.curves import TurbineReading
from engine.files.turbines.formats import read_pow, read_wtg, read_yaml_turbines
from engine.files.turbines.packed import has_packed_curves, read_packed_curves
from engine.files.turbines.tables import read_curves
from engine.files.wind import wasp
from engine.files.wind.climate import ClimateReading
from engine.files.wind.climate_tables import read_climate_table
from engine.files.wind.columns import sensors
from engine.files.wind.model_grid import ModelGrid, netcdf_members
from engine.files.wind.resource_grid import is_resource_grid, read_resource_grid
from engine.files.wind.series import SeriesReading, read_series
from engine.files.wind.windio import read_resource
from engine.files.yaml_values import mappings_with

Kind = Literal["series", "climate", "turbines", "site"]
WindReading = SeriesReading | ClimateReading
_KIND_WORDS = {
    "series": "a record of wind speeds; it belongs on the Wind page (--wind)",
    "climate": "a wind climate; it belongs on the Wind page (--wind)",
    "turbines": "turbine data (a power curve or a catalogue); it belongs on the Turbines page (--turbines)",
    "site": "a site or turbine positions; it belongs on the Site page",
}
_TABLE_KINDS: dict[TableKind, Kind] = {
    "site": "site",
    "curves": "turbines",
    "catalogue": "turbines",
    "climate": "climate",
    "series": "series",
}
_SERIES_OPTIONS = ("column", "unit", "direction_column", "date_order", "site")
_OPTION_WORDS = {
    "column": "a column",
    "unit": "a unit",
    "direction_column": "a direction column",
    "date_order": "a date order",
    "site": "a site",
    "roughness_m": "a roughness",
}
_SITE_SUFFIXES = (".kml", ".kmz", ".geojson", ".shp", ".shx", ".dbf", ".prj", ".gpkg", ".gpx", ".dxf", ".dwg")
_SNIFFED_BYTES = 20_000


@dataclass(frozen=True)
class Recognised:
    """`table` is set where the file is one, for a page to offer its columns and sheets.

    `others` is what else it might be, and `wind_options` the fields of `WindOptions` that its reader can follow.
    In a grid, the option `site` is a latitude and a longitude.
    """

    name: str
    kind: Kind
    table: FileTable | None = None
    _wind: Callable[[WindOptions], WindReading] | None = None
    _turbines: Callable[[TurbineOptions], TurbineReading] | None = None
    others: tuple[Kind, ...] = ()
    wind_options: tuple[str, ...] = ()
    is_grid: bool = False

    def doubts(self, read_as: Kind) -> tuple[str, ...]:
        """What else the file might be."""
        return tuple(
            f"{self.name} could also be {_KIND_WORDS[kind]}."
            for kind in (self.kind, *self.others)
            if kind != read_as
        )

    def wind(self, options: WindOptions) -> WindReading:
        with _naming(self.name):
            if self._wind:
                reading = self._wind(options)
            elif self.table and options.column:
                return read_series(self.table, options)
            else:
                raise InputError(f"{self.name} holds no wind data. It is {_KIND_WORDS[self.kind]}.")
        followed = ("height_m", "sheet", *self.wind_options)
        unused = [
            f"The choice of {_OPTION_WORDS[option]} was not used: it does not apply to a file like {self.name}."
            for option, value in vars(options).items()
            if value is not None and option not in followed
        ]
        notes = (*reading.notes, *self.doubts("series" if isinstance(reading, SeriesReading) else "climate"))
        warnings = (*unused, *warnings_in(notes), *reading.warnings)
        reading = replace(reading, warnings=warnings, notes=without_warnings(notes))
        return reading if isinstance(reading, SeriesReading) else _at_height(reading, options)

    def turbines(self, options: TurbineOptions) -> TurbineReading:
        if self._turbines is None and self.table and self.kind == "series" and not sensors(self.table):
            raise InputError(
                f"{self.name} is neither a power curve (columns of wind speed and power) nor a catalogue (names "
                f"with rated power or price). Its columns are {column_names(self.table.columns)}."
            )
        if self._turbines is None:
            raise InputError(
                f"{self.name} holds no power curve or catalogue. It is {_KIND_WORDS[self.kind]}."
            )
        with _naming(self.name):
            reading = self._turbines(options)
        source = f"{self.name} ({reading.source})"[:2000]
        entries = tuple(e if e.kind == "library" else e.changed(source=source) for e in reading.entries)
        return replace(
            reading, entries=entries, notes=(*reading.notes, *_lacking(reading), *self.doubts("turbines"))
        )


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None


def _at_height(climate: ClimateReading, options: WindOptions) -> ClimateReading:
    stated = climate.height_m if climate.height_m and 0 < climate.height_m <= 1000 else None
    notes = climate.notes
    if stated and options.height_m not in (None, stated):
        notes += (f"The height was set to {options.height_m:g} m, though the file says {stated:g} m.",)
    height = options.height_m or stated
    return replace(
        climate,
        height_m=height,
        notes=notes,
        warnings=climate.warnings + ((NO_HEIGHT,) if height is None else ()),
    )


def _lacking(reading: TurbineReading) -> Iterator[str]:
    curves = [entry for entry in reading.entries if entry.kind == "table"]
    for entries, lack in (
        (
            [e for e in curves if e.rotor_diameter_m is None],
            "rotor diameter, which layouts and the Betz check need",
        ),
        (
            [e for e in curves if e.hub_height_m is None],
            "hub height, so the wind is used at the height it was measured",
        ),
        (
            [e for e in reading.entries if e.purchase_cost_millions is None],
            "price, so the cost model's assumed price applies",
        ),
    ):
        if entries:
            who = entries[0].name if len(entries) == 1 else f"Each of {len(entries)} types"
            yield f"{who} has no {lack}."


def recognise(data: bytes, name: str, sheet: str | None = None) -> Recognised:
    """By content first: files are often renamed."""
    require_size(len(data), name)
    suffix = PurePath(name).suffix.lower()
    if is_json_table(data):
        return _from_table(read_table(data, name))
    if is_netcdf(data) or (is_zip(data) and netcdf_members(Archive(data, name))):
        grid = ModelGrid(data, name)
        return Recognised(name, "series", grid.table, grid.read, wind_options=_SERIES_OPTIONS, is_grid=True)
    if suffix in _SITE_SUFFIXES or is_geopackage(data) or is_drawing(data):
        return Recognised(name, "site")
    if is_zip(data) and any(member.lower().endswith(_SITE_SUFFIXES) for member in Archive(data, name).sizes):
        return Recognised(name, "site")
    if suffix in (".wrg", ".rsf") or is_resource_grid(data[:4000].decode("latin-1")):
        read_grid = partial(read_resource_grid, decode_text(data, name), name)
        return Recognised(name, "climate", _wind=read_grid, wind_options=("site",))
    is_large = len(data) > MOST_XML_BYTES and suffix not in (
        ".wtg",
        ".xml",
        ".yaml",
        ".yml",
        ".json",
        ".lib",
        ".pow",
    )
    if is_large or is_zip(data) or is_old_workbook(data) or data.startswith(b"\x1f\x8b"):
        return _from_table(read_table(data, name, sheet=sheet))
    text = decode_text(data, name)
    opening = text[:_SNIFFED_BYTES].lstrip()
    if re.match(r"<(\?xml|!|html|kml|gpx|WindTurbineGenerator)", opening, re.IGNORECASE) or suffix in (
        ".wtg",
        ".xml",
    ):
        return _from_xml(data, name, opening)
    if opening.startswith("{") and re.search(r'"(FeatureCollection|Feature|(Multi)?Polygon)"', opening):
        return Recognised(name, "site")
    if suffix in (".yaml", ".yml", ".json") or re.search(
        r"^(wind_resource|power_thrust_table|performance):", opening, re.MULTILINE
    ):
        return _from_yaml(load_yaml(data, name), name)
    if suffix == ".pow":
        return Recognised(name, "turbines", _turbines=lambda options: read_pow(text, name, options))
    if has_packed_curves(opening):
        return Recognised(name, "turbines", _turbines=partial(read_packed_curves, text, name))
    is_plain_table = suffix == ".tab" and re.search(r"\A[^\n]*\t[^\n]*\t[^\n]*\n[^\n]*\d[-/:]\d", text[:2000])
    form = wasp.wasp_kind(text) or {
        ".tab": None if is_plain_table else "tab",
        ".lib": "lib",
        ".gwc": "lib",
    }.get(suffix)
    if form:
        require_size(len(data), name, wasp.MOST_BYTES)
        read = wasp.read_tab if form == "tab" else wasp.read_lib
        followed = ("unit",) if form == "tab" else ("roughness_m",)
        return Recognised(name, "climate", _wind=partial(read, text, name), wind_options=followed)
    return _from_table(read_table(data, name, sheet=sheet))


def _from_xml(data: bytes, name: str, opening: str) -> Recognised:
    if re.search("<html", opening, re.IGNORECASE):
        raise InputError(f"{name} is a web page, not data; the download may have failed.")
    root = load_xml(data, name)
    if root.tag in ("kml", "gpx"):
        return Recognised(name, "site")
    if root.tag != "WindTurbineGenerator":
        raise InputError(
            f"{name} is XML that starts with {quoted(root.tag)}, not a WAsP turbine (.wtg) or a KML site."
        )
    return Recognised(name, "turbines", _turbines=lambda options: read_wtg(root, name, options))


def _from_yaml(document: Any, name: str) -> Recognised:
    """A windIO system can hold a site, its wind and its turbines at once."""
    resource = next(mappings_with(document, "wind_resource"), None)
    turbines = list(mappings_with(document, "power_thrust_table", "performance"))
    is_site = any(mappings_with(document, "boundaries", "layouts"))
    if not (resource or turbines or is_site):
        if isinstance(document, dict) and {"wind", "catalogue"} <= set(document):
            raise InputError(f"{name} is a saved study; open it as a study.")
        if isinstance(document, dict) and "site" in document:
            return Recognised(name, "site")
        raise InputError(
            f"{name} is not a windIO resource, site or turbine, nor a FLORIS turbine. Give series as CSV."
        )
    held: dict[Kind, Any] = {"site": is_site, "climate": resource, "turbines": turbines}
    kind, *others = (each for each, part in held.items() if part)
    return Recognised(
        name,
        kind,
        _wind=(lambda options: read_resource(resource["wind_resource"])) if resource else None,
        _turbines=(lambda options: read_yaml_turbines(turbines, name, options)) if turbines else None,
        others=tuple(others),
    )


def _from_table(table: FileTable) -> Recognised:
    """A table that cannot be told is offered as a record, so that a user can still name its column."""
    table = one_column_a_quantity(table)
    kinds = kinds_of(table)
    wind = partial(read_climate_table if "climate" in kinds else read_series, table)
    turbines: Callable[[TurbineOptions], TurbineReading] | None = None
    if "curves" in kinds:
        turbines = partial(read_curves, table)
    elif "catalogue" in kinds and kinds[0] != "site":
        turbines = partial(read_catalogue, table)
    kind, *others = dict.fromkeys(_TABLE_KINDS[each] for each in kinds or ("series",))
    return Recognised(
        table.name,
        kind,
        table,
        wind if {kind, *others} & {"series", "climate"} else None,
        turbines,
        tuple(other for other in others if other != "turbines" or turbines),
        _SERIES_OPTIONS if "climate" not in kinds else ("column", "unit"),
    )
