"""Which column of a table is the wind speed."""

import math
import re
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import quoted
from engine.files.table.columns import Column, key_of, words_of
from engine.files.table.reader import FileTable, column_names
from engine.files.table.times import Times
from engine.files.wind.columns import Sensor, is_named_as_speed, sensor_at, unnamed_columns
from engine.files.wind.profile import MOST_LEVELS
from engine.files.wind.speed_units import units_named
from engine.files.wind.speeds import speeds_in_ms
from engine.wind.density import USUAL_HUB_M

_MEAN_WORDS = {"avg", "av", "ave", "average", "mean", "mittel", "mittelwert", "media"}
# Two anemometers at one height differ by a few percent.
_MOST_DISAGREEMENT = 0.15
_OTHER_WEATHER = re.compile(
    r"\b(rain|precip|niederschlag|pluie|temperat|humid|sunshine|snow|irradia|discharge)"
)


def choose_sensor(
    table: FileTable,
    found: list[Sensor],
    times: Times | None,
    options: WindOptions,
    notes: list[str],
    warnings: list[str],
) -> Sensor:
    if options.column is not None:
        key = key_of(options.column)
        try:
            column = table.column(options.column)
        except InputError:
            # "Speed" may stand for "Speed 100 m" and "Speed 120 m".
            found = [
                sensor
                for sensor in found
                if key and re.fullmatch(rf"{re.escape(key)}([\d.]+m)?", key_of(sensor.name))
            ]
            if not found:
                raise
        else:
            if named := next((s for s in found if column in (s.column, s.northward)), None):
                return named
            if found:
                warnings.append(
                    f"{quoted(column.name)} is not named like a mean wind speed; it was read as one, as chosen."
                )
            return sensor_at(table, column)
    if not found:
        return _guess_sensor(table, times, warnings)
    wanted = options.height_m or USUAL_HUB_M
    ranked = sorted(
        plainest_first(found), key=lambda s: abs(math.log(s.height_m / wanted)) if s.height_m else math.inf
    )
    # A daily summary beside hourly readings, or a height that a lidar seldom reaches, is mostly empty.
    filled = {sensor: table.filled(sensor.column) for sensor in ranked[:MOST_LEVELS]}
    enough = max(filled.values()) / 4
    best = next((s for s, count in filled.items() if count >= enough and _has_speeds(table, s)), ranked[0])
    if len(found) > 1:
        why = f", as the nearest to {wanted:g} m" if len({s.height_m for s in found}) > 1 else ""
        others = column_names([s.column for s in found if s != best], 6)
        notes.append(
            f"Of {len(found)} speed columns, {quoted(best.name)} was read{why}. The others: {others}."
        )
    twins = [s for s in ranked[:MOST_LEVELS] if s != best and s.height_m == best.height_m]
    warnings += _disagreement(table, best, twins, options)
    return best


def plainest_first(found: list[Sensor]) -> list[Sensor]:
    is_one_height = len({s.height_m for s in found}) == 1
    by_name = found if is_one_height else sorted(found, key=lambda s: (bool(s.northward), s.column.key))
    return sorted(by_name, key=lambda s: (_has_only_a_unit(s.column), _plainness(s, found)))


def _has_only_a_unit(column: Column) -> bool:
    return not is_named_as_speed(column) and bool(units_named(column.label))


def _plainness(sensor: Sensor, found: list[Sensor]) -> int:
    """Lowest for a stated mean; highest for another column's name with more after it, as statistics have."""
    words = sensor.column.words
    if _MEAN_WORDS & {*words, *map(str.lower, sensor.column.below)}:
        return 0
    return 1 + any(
        other != sensor
        and len(other.column.words) < len(words)
        and other.column.words == words[: len(other.column.words)]
        for other in found[: 4 * MOST_LEVELS]
    )


def _disagreement(table: FileTable, best: Sensor, twins: list[Sensor], options: WindOptions) -> list[str]:
    """Names cannot tell every gust or deviation from a mean, but the values show that the choice matters."""
    means = {}
    for sensor in [best, *twins] if twins else []:
        with suppress(InputError):
            speeds = speeds_in_ms(table, sensor.column, options.unit, sensor.northward).values_ms
            means[sensor] = float(np.nanmean(speeds))
    own = means.get(best)
    apart = [sensor for sensor, mean in means.items() if own and abs(mean / own - 1) > _MOST_DISAGREEMENT]
    return [
        f"{quoted(best.name)} was read and averages {own:.1f} m/s, but {quoted(other.name)} averages "
        f"{means[other]:.1f} m/s. Check that the right column was chosen."
        for other in apart[:1]
    ]


def _has_speeds(table: FileTable, sensor: Sensor) -> bool:
    size = abs(table.numbers(sensor.column))
    return bool(((size > 0) & (size < 999)).any())


def _guess_sensor(table: FileTable, times: Times | None, warnings: list[str]) -> Sensor:
    """Only among columns that vary as wind does, and only where they could all be the same quantity."""
    columns = unnamed_columns(table, times.columns if times else ())
    if len(table.columns) > 1:
        means = {c: mean for c in columns[: 4 * MOST_LEVELS] if (mean := _mean_if_like_wind(table, c))}
        are_alike = means and max(means.values()) < 4 * min(means.values())
        columns = list(means) if times and are_alike else []
    if _names_other_weather(table):
        columns = []
    if not (columns or table.has_header):
        raise InputError(
            f"Windplan cannot tell what {table.name} holds: it has no header row that names its "
            f"{len(table.columns)} columns. Choose the column of wind speeds by its number, or add one."
        )
    if not columns:
        raise InputError(
            f"Windplan cannot tell what {table.name} holds. It has no column named as a wind speed (gusts and "
            "extremes do not count), and is no power curve, climate or list of positions. Its columns are "
            f"{column_names(table.columns)}. Choose the column if it is a wind record, or name it “wind speed (m/s)”."
        )
    others = f" The others: {column_names(columns[1:], 6)}." if len(columns) > 1 else ""
    warnings.append(
        f"No column is named as a wind speed; {quoted(columns[0].name)} was assumed to be one.{others}"
    )
    return Sensor(columns[0])


def _names_other_weather(table: FileTable) -> bool:
    """In the file's name, above the table or in a column of quantities, and with no word of wind."""
    quantities = table.find("(param|variab|element|quantit|messgro).*")
    labels = pc.unique(table.cells(quantities))[:100].to_pylist() if quantities else []
    words = " ".join(words_of(" ".join((table.name, *table.preamble[:60], *labels))))
    is_other = (quantities and not quantities.is_numeric) or _OTHER_WEATHER.search(words)
    return bool(is_other and not re.search(r"wind|\bvent|viento|vind|speed|\b(ws|ff|m s|knots)\b", words))


def _mean_if_like_wind(table: FileTable, column: Column) -> float | None:
    """Not a row number, which only rises; a temperature below zero; a pressure, which hardly varies; or an angle."""
    values = table.numbers(column)
    values = values[(values > -90) & (values < 999)]
    # Rain is mostly zero.
    if not len(values) or np.mean(values < 0) > 0.01 or np.mean(values == 0) > 0.5:
        return None
    if not 0 < (mean := float(values.mean())) < 120:
        return None
    is_unlike = len(values) >= 24 and ((np.diff(values) >= 0).all() or not 0.12 < values.std() / mean < 2)
    return None if is_unlike else mean
