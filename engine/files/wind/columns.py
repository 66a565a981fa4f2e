"""Which columns of a table hold wind speeds and directions, and at what height."""

import re
from dataclasses import dataclass

from engine.files.table.cells import parse_number
from engine.files.table.columns import Column, key_of
from engine.files.table.preamble import read_facts
from engine.files.table.reader import FileTable
from engine.files.wind.known_sources import WEATHER_SERVICES
from engine.files.wind.speed_units import units_named
from engine.files.wind.station_forms import DIRECTIONS, SPEEDS, STANDARD_MAST

FOOT_M = 0.3048
MOST_HEIGHT_M = 1000.0
_SPEED = re.compile(
    r"speed|spd|anem|veloc|geschw|snelheid|vitesse|hastighe|nopeus|rychlost|predkosc|^(mean|avg|average)?ws|^wsp|^vel"
    r"|^(mean|avg|sfc)?wind(avg|mean)?[\d.]*m?(ms|kmh|mph|kts?|knots)?$|^v(mean|avg|hub|hm?)?[\d.]*m?(ms)?$"
    r"|^(ff[\d.]*m?|si100?|sknt|sped|wdsp|awnd|vent|viento)$"
)
_DIRECTION = re.compile(
    r"dir(?!ect(?!ion))|vane|richt|riktning|retning|suunta|kierunek|^(mean|avg)?wd(?!sp)|^(dd|drct|deg|winddeg|bearing|azim(uth)?)[\d.]*m?$"
)
_NOT_A_MEAN = re.compile(
    r"std|stdev|deviation|sigma|sd(m/?s|mps|deg)?$|max|min(?!g|d|ute|al)|gust|boe|rafale|peak|turbul|vert|range"
    r"|flag|quality|status|count|avail|sound|rotor|generator|shear|veer|dispersion|uncert|error|friction"
    r"|cutin|cutout|^rated|survival|tipspeed|shaft|yaw|wave|current|nacelle(dir|pos)"
    r"|spitze|stabw|abweich|windsto+t|vindkast|byvind|raffica|rajada|desvia|ecarttype|windchill|windrun"
    r"|variance|samples|squared|cubed|spect|broad|cnr|snr|radial|sustained|unitid|^fastest"
    r"|(?<!re)source$|^(mxspd|ws[fi][\dgim]?|wsdiag)$"
)
_SHORT_WORDS = {
    *("sd", "sdev", "dev", "desv", "dsd", "sig", "var", "ti", "gst", "mx", "racha"),
    *("qc", "qn", "diag", "rpm", "wpd"),
}
# No single letters: (W) and (C) can name a boom.
_OTHER_UNIT = re.compile(r"[kmg]wh?|wh|k?w/m.*|(°|deg\w* ?)[cfk]|[hk]?pa|%|mm|kg/m.*|volts?")
_DEGREES = ("deg", "degree", "degrees", "°")
# Beside a plain speed these are its extremes or its upward part; alone, they may name a boom.
_BESIDE_A_MEAN = re.compile(
    r"^(hi|high|lo|low)(est)?(wind)?(speed|spd)|(speed|spd)(hi|high|lo|low)$|^([\d.]+m)?[zw]wind"
)
_OTHER_QUANTITY = re.compile(
    r"temp|press|humid|rain|precip|power|energy|load|electric|price|cost|volt|batt|dens|radia|record|index|height"
    r"|^(time|hours?|days?|months?|years?|steps?|period|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|ann)$"
    r"|elev|freq|prob|easting|northing|^(t|p|rh|id|no|nr|n|x|y|z|qn|stn|stationsid|lat|lon|latitude|longitude)[\d.]*m?$"
)
_OF_AIRPORTS = r"sknt|sped|metar|icao(id|code)?|vsby|skyc1|altimeter(setting)?"
_CHANNEL_LINE = re.compile(r"\W*channel\W*(\d+)\W*", re.IGNORECASE)
_COMPONENT_WORDS = (("u", "v"), ("east", "north"), ("zonal", "meridional"), ("x", "y"))


@dataclass(frozen=True)
class Sensor:
    """A column of speeds or, with `northward`, the eastward one of two components."""

    column: Column
    height_m: float | None = None
    height_note: str = ""
    northward: Column | None = None

    @property
    def name(self) -> str:
        return f"{self.column.name} and {self.northward.name}" if self.northward else self.column.name


def channel_facts(table: FileTable, column: Column) -> dict[str, str]:
    """What an NRG logger's preamble says of the channel in a name such as CH1Avg."""
    channel = re.match(r"ch(\d+)", column.key)
    if not channel:
        return {}
    lines = table.preamble
    numbers = [_CHANNEL_LINE.fullmatch(line) for line in lines]
    starts = [i for i, number in enumerate(numbers) if number]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        if (number := numbers[start]) and int(number[1]) == int(channel[1]):
            return read_facts([re.sub(r"[,;]", "\t", line, count=1) for line in lines[start:end]], "\t")
    return {}


def is_mean(column: Column) -> bool:
    label = re.sub(r"\d+[ _-]?min(ute)?s?", " ", column.label)
    return not (
        _NOT_A_MEAN.search(key_of(label)) or _SHORT_WORDS & {*column.words, *re.split(r"[\W_]+", label)}
    )


def _has_code(column: Column, code: str) -> bool:
    """As in F1_WS_100, but not in freq_ws."""
    return code in column.words and not _OTHER_QUANTITY.search(column.key)


def is_direction(table: FileTable, column: Column) -> bool:
    if DIRECTIONS in table.facts:
        return bool(column.key and re.fullmatch(table.facts[DIRECTIONS], column.key))
    if column.key in ("wind", "vent", "viento") and not column.is_numeric:
        return table.filled(column) > 0 and all(
            cell.isalpha() for cell in table.cells(column)[:20].to_pylist() if cell
        )
    if (legend := table.legend(column).lower()) and not _DIRECTION.search(column.key):
        return bool(re.search("wind.?(dir|richt)|direction of.* wind", legend)) and is_mean(column)
    unit = (column.unit or channel_facts(table, column).get("units", "")).lower()
    in_degrees = unit in _DEGREES and re.fullmatch(r"d[\d.]*m?|ch\d.*|wind.*|ws.*wvc", column.key)
    is_named = bool(_DIRECTION.search(column.key) or in_degrees or _has_code(column, "wd"))
    return is_named and is_mean(column) and not (units_named(unit) or _OTHER_UNIT.fullmatch(unit))


def is_named_as_speed(column: Column) -> bool:
    """By more than its unit, which a spread or a spectral width has too."""
    return bool(_SPEED.search(column.key) or _has_code(column, "ws"))


def speed_columns(table: FileTable) -> list[Column]:
    """The columns named as mean wind speeds: not gusts, deviations or components."""
    if SPEEDS in table.facts:
        return [column for column in table.columns if re.fullmatch(table.facts[SPEEDS], column.key)]
    parts = {column for pair in component_pairs(table) for column in pair}
    named = [
        column
        for column in table.columns
        if (
            is_named_as_speed(column)
            or re.match(
                r"\W*(daily |hourly )?(mean )?wind ?speed(?!.*(gust|max))", table.legend(column).lower()
            )
            or units_named(f"{column.label} {channel_facts(table, column).get('units', '')}")
        )
        and is_mean(column)
        and not (column in parts or column.is_dated or is_direction(table, column))
        and not re.fullmatch(r"w[\d.]*m?|thrust.*", column.key)
        and not _OTHER_UNIT.fullmatch(column.unit.lower())
    ]
    plain = [column for column in named if not _BESIDE_A_MEAN.search(column.key)] or named
    # A logger can keep a spot sample beside the average of the same sensor.
    averaged = {column.key.removesuffix("avg") for column in plain if column.key.endswith("avg")}
    return [c for c in plain if not ("Smp" in c.below and c.key.removesuffix("smp") in averaged)]


def unnamed_columns(table: FileTable, used: tuple[Column, ...]) -> list[Column]:
    """Numeric columns that nothing marks as another quantity, as in a table with one column per station."""
    if table.source in WEATHER_SERVICES:
        return []
    return [
        column
        for column in table.columns
        if column.is_numeric
        and column not in used
        and is_mean(column)
        and not (_OTHER_QUANTITY.search(column.key) or is_direction(table, column))
        and not (
            _OTHER_UNIT.fullmatch(column.unit.lower()) or column.unit.lower() in ("m", "w", "c", "f", "k")
        )
        and not {"mw", "kw", "mwh", "kwh"} & set(column.words)
    ]


def component_pairs(table: FileTable) -> list[tuple[Column, Column]]:
    by_key = {column.key: column for column in table.columns}
    pairs = []
    for column in table.columns:
        for east, north in _COMPONENT_WORDS:
            if east in ("x", "east") and not re.search("wind|comp|ward|vel", column.key):
                continue
            twins = (
                "".join(north if word == east else word for word in column.words),
                re.sub(rf"^(wind|[\d.]+m?)?{east}", rf"\g<1>{north}", column.key),
            )
            twin = next((by_key[key] for key in twins if key != column.key and key in by_key), None)
            if twin and is_mean(column):
                pairs.append((column, twin))
                break
    return pairs


def sensors(table: FileTable) -> list[Sensor]:
    found = [sensor_at(table, column) for column in speed_columns(table)]
    return found + [sensor_at(table, east, north) for east, north in component_pairs(table)]


def sensor_at(table: FileTable, column: Column, northward: Column | None = None) -> Sensor:
    height, note = _height(table, column)
    return (
        Sensor(column, height, note, northward)
        if height and height <= MOST_HEIGHT_M
        else Sensor(column, northward=northward)
    )


def stated_height_m(text: str, in_feet: bool = False) -> float | None:
    spelled = re.match(r"\s*(\d+(?:[.,]\d+)?)\s*(ft|feet|m)?", text.lower())
    if not spelled:
        return None
    return parse_number(spelled[1]) * (
        FOOT_M if spelled[2] in ("ft", "feet") or (in_feet and not spelled[2]) else 1
    )


def _without_other_numbers(column: Column) -> str:
    return re.sub(r"0[.,]1[ _]?m/?s|\d+[ _-]?(min|hpa)", " ", column.label)


def named_height_m(column: Column) -> float | None:
    named = re.search(r"(\d+(?:[.,]\d+)?)[ _]?(ft|feet|m(?! ?/|ph|ps| s-1))", _without_other_numbers(column))
    return stated_height_m(named[1] + named[2]) if named else None


def _height(table: FileTable, column: Column) -> tuple[float | None, str]:
    if (named := named_height_m(column)) is not None:
        return named, ""
    label = _without_other_numbers(column)
    if STANDARD_MAST in table.facts and "sensorheight" in table.facts:
        height = stated_height_m(table.facts["sensorheight"])
        return height, "The anemometer's height comes from the station's metadata."
    if STANDARD_MAST in table.facts:
        return 10.0, f"The file states no height; 10 m, the standard for {table.source} data, was assumed."
    facts = {**table.facts, **channel_facts(table, column)}
    levels_m, number = listed_heights_m(table), re.fullmatch(r"(?!ch|column|field)\D+(\d\d?)", column.key)
    if number and 1 <= int(number[1]) <= len(levels_m):
        height = levels_m[int(number[1]) - 1]
        return (
            height,
            f"{column.name} was taken to be at {height:g} m, by the heights listed above the table.",
        )
    bare = re.fullmatch(r"(?!ch|column|field)\D*(\d{2,3})\D*", key_of(label))
    bare = bare or re.search(r"(?<![a-z])w[sd]_(\d{2,3})_", label)
    if bare and 10 <= int(bare[1]) <= 300:
        return float(bare[1]), f"The {bare[1]} in the column's name was taken as its height in metres."
    in_feet = facts.get("units", "").lower() in ("english", "imperial") or (
        table.facts.get("units", "").lower() in ("english", "imperial")
    )
    for key, value in facts.items():
        if stated := re.fullmatch(
            r"(hub|measurement|measuring|sensor|anemometer|mast|wind)?height(agl)?(m|ft)?|mathojdmeterovermarken",
            key,
        ):
            height = stated_height_m(value, stated[3] == "ft" or (in_feet and not stated[3]))
            if height and height <= 300:
                return height, f"The height of {height:.4g} m comes from the lines above the table."
    if table.find(_OF_AIRPORTS):
        return (
            10.0,
            "The file states no height; 10 m, the standard at airports and weather stations, was assumed.",
        )
    return None, ""


def listed_heights_m(table: FileTable) -> list[float]:
    """Lidars and sodars number their columns, and list the levels above the table or give the first and the step."""
    for key, value in table.facts.items():
        if re.fullmatch(r"(measurement|range|gate)?(altitude|height|level|gate)s?(agl)?m?", key):
            heights = [parse_number(cell) for cell in re.split(r"[\s,;]+", value.strip())]
            if len(heights) > 1 and all(0 < height <= MOST_HEIGHT_M for height in heights):
                return heights
    first, step = (
        next((stated_height_m(value) for key, value in table.facts.items() if re.fullmatch(names, key)), None)
        for names in (
            r"(lowest|first|min(imum)?)(level|height|gate)m?",
            r"(level|height|gate)?(interval|step|spacing)m",
        )
    )
    return [first + step * level for level in range(99)] if first and step else []
