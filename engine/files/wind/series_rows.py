"""Which rows of a table make up one record, and in what order."""

import re

import numpy as np
import pyarrow.compute as pc

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable, column_names
from engine.files.table.times import Times
from engine.files.wind.columns import is_named_as_speed, stated_height_m
from engine.units import Floats, Ints
from engine.wind.density import USUAL_HUB_M

_HEIGHT = r"(measurement|sensor)?(height|level)(agl)?m?"
_SITE = (
    r"(stations?|stn|site|location|mast|turbine|point|farm|wtg|zone)(id|name|number|no|code)?|sourceid|name|id|lat(itude)?"
    rf"|lon(gitude)?|{_HEIGHT}"
)
_NO_SITE = re.compile(r"flag|quality|status|report|hour|minute|period|dir")
_MOST_TRIED = 40
UNDATED = "without a readable time"


def rows_of_one_site(
    table: FileTable, times: Times | None, options: WindOptions, warnings: list[str]
) -> tuple[Ints, tuple[str, ...], float | None]:
    """In a table that stacks several sites or heights: the rows of one, all their names, and its height."""
    every_row = np.arange(table.row_count)
    named = [column for column in table.columns if re.fullmatch(_SITE, column.key)]
    varying = [c for c in named if 1 < _distinct(table, c) <= table.row_count / 2]
    level = next((column for column in named if re.fullmatch(_HEIGHT, column.key)), None)
    sites: tuple[str, ...] = ()
    rows = every_row
    if times and not _repeats(times):
        varying = []
    elif times and not varying:
        varying = _telling_apart(table, times)
    if options.site is not None and not varying:
        varying = [_naming(table, options.site)]
    if varying:
        labels = pc.binary_join_element_wise(*(table.cells(column) for column in varying), ", ")
        sites = tuple(sorted(pc.unique(labels).to_pylist()))
        site = options.site or sites[0]
        if options.site is None and varying == [level]:
            site = min(
                sites, key=lambda name: abs((stated_height_m(name) or 0) - (options.height_m or USUAL_HUB_M))
            )
        if site not in sites:
            raise InputError(
                f"{table.name} has no site {quoted(site)}. It has {', '.join(map(quoted, sites[:12]))}."
            )
        if options.site is None:
            warnings.append(
                f"The file holds {len(sites):,} records, told apart by {column_names(varying)}; only "
                f"{quoted(site)} was read."
            )
        rows = every_row[pc.equal(labels, site).to_numpy(zero_copy_only=False)]
    heights = pc.unique(table.cells(level).take(rows))[:2].to_pylist() if level else []
    height = stated_height_m(heights[0]) if len(heights) == 1 else None
    return rows, sites, height if height and height <= 300 else None


def _distinct(table: FileTable, column: Column) -> int:
    return int(pc.count_distinct(table.cells(column)).as_py())


def _repeats(times: Times) -> bool:
    stamps = times.values.astype(np.int64)
    return not (np.diff(stamps) > 0).all() and len(np.unique(stamps)) < 0.95 * len(stamps)


def _telling_apart(table: FileTable, times: Times) -> list[Column]:
    """Whatever its name, a column with a value for each of the rows that share a time."""
    moments = np.unique(times.values.astype(np.int64), return_inverse=True)[1]
    most = np.bincount(moments).max()
    for column in sorted(table.columns[:_MOST_TRIED], key=lambda each: each.is_numeric):
        if column in times.columns or _NO_SITE.search(column.key) or is_named_as_speed(column):
            continue
        if 1 < _distinct(table, column) <= min(1.5 * most, moments.max() + 1):
            labels = pc.dictionary_encode(table.cells(column)).indices.to_numpy()
            if len(np.unique(moments * (labels.max() + 1) + labels)) > 0.99 * len(labels):
                return [column]
    return []


def _naming(table: FileTable, site: str) -> Column:
    for column in sorted(table.columns[:_MOST_TRIED], key=lambda each: each.is_numeric):
        is_label = not column.is_numeric or re.fullmatch(_SITE, column.key)
        if is_label and pc.any(pc.equal(table.cells(column), site)).as_py():
            return column
    raise InputError(
        f"{table.name} has no site {quoted(site)}: it holds one record, and no column names that site."
    )


def in_time_order(
    rows: Ints,
    times: Times,
    speeds: Floats,
    directions: Floats | None,
    left_out: dict[str, int],
    warnings: list[str],
) -> Ints:
    """Sorted, without rows that have no time or repeat another."""
    undated = np.isnat(times.values[rows])
    left_out[UNDATED] = int(np.isfinite(speeds[rows[undated]]).sum())
    rows = rows[~undated]
    if not len(rows):
        raise InputError("No row has a readable time.")
    stamps = times.values.astype(np.int64)
    if (np.diff(stamps[rows]) > 0).all():
        return rows
    keys = [speeds[rows], stamps[rows]]
    rows = rows[np.lexsort(keys if directions is None else [directions[rows], *keys])]
    same_time = np.diff(stamps[rows]) == 0
    # Where most stamps are shared, they are only too coarse, as with dates that have lost their hours.
    if np.mean(same_time & (np.diff(speeds[rows]) != 0)) < 0.25:
        repeats = np.append(False, same_time & (np.diff(speeds[rows]) == 0))
        left_out["the same time and speed as another row"] = int(repeats.sum())
        rows = rows[~repeats]
    if shared := int(np.sum(np.diff(stamps[rows]) == 0)):
        warnings.append(
            f"{shared:,} rows share their time with another row. All were kept: this is right where clocks "
            "change, and wrong if the file mixes sites."
        )
    return rows
