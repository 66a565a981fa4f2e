"""Tables that pack several quantities into one column, rewritten with a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.files.source import quoted
from engine.files.table.columns import Column, key_of
from engine.files.table.reader import FileTable
from engine.units import Ints

# NOAA's ISD joins a value and its quality codes with commas: the column, the field, and a name for it.
_ISD_FIELDS = (
    ("wnd", 0, "WND direction"),
    ("wnd", 3, "WND speed"),
    ("tmp", 0, "Temperature (0.1 C)"),
    ("slp", 0, "Sea-level pressure"),
)
# Its quality codes for a suspect or wrong value.
_ISD_REJECTED = "[2367]"
_ELEMENT = (
    r"(element|parameter|param|variable|quantity|measurand|measure|signal|metric|datatype)(id|name|code)?"
)
_VALUE = r"(parameter|data|obs|observed|measured)?(value|wert|valor|valeur|waarde|verdi)"
_QUALIFIER = r"units?|uom|timeresolution|(sensor)?(level|height)(value)?m?"
_KEY = (
    r".*(date|time(stamp)?|observed)(utc)?|(station|source|site|location)s?(id|name)?|id|year|month|day|hour"
)
_WIND = re.compile(r"wind|^(ws|ff|awnd)")
_MOST_ELEMENTS = 60


class _Cells:
    def __init__(self, arrays: Sequence[pa.Array]) -> None:
        self._arrays, self.row_count = arrays, len(arrays[0])

    def load(self, indexes: Sequence[int]) -> None:
        """They are all in memory."""

    def cells(self, index: int) -> pa.Array:
        return self._arrays[index]


def one_column_a_quantity(table: FileTable) -> FileTable:
    if table.source == "NOAA ISD":
        return _unpacked(table)
    element, value = table.find(_ELEMENT), table.find(_VALUE)
    if element and value and not element.is_numeric and any(re.fullmatch(_KEY, c.key) for c in table.columns):
        names = pc.unique(table.cells(element))[:1000].to_pylist()
        if any(_WIND.search(key_of(name)) for name in names):
            return _widened(table, element, value)
    return _with_units_in_names(table)


def _with_units_in_names(table: FileTable) -> FileTable:
    """A record copied from a web page has "12 mph" in each cell."""
    if not any(column.is_dated for column in table.columns):
        return table
    units = {}
    for column in table.columns:
        if not (column.is_numeric or column.is_dated) and re.search("wind|speed|temp|press", column.key):
            spelled = pc.extract_regex(pc.unique(table.cells(column)), r"^-?[\d.,]+ ?(?P<unit>[^\d.,]{1,6})$")
            if len(found := pc.unique(spelled.drop_null().field("unit"))) == 1:
                units[column] = found[0].as_py()
    columns = [
        (replace(c, below=(units[c],), is_numeric=True), pc.utf8_rtrim(table.cells(c), f"{units[c]} "))
        if c in units
        else (c, table.cells(c))
        for c in (table.columns if units else ())
    ]
    return _with_columns(table, columns) if units else table


def _with_columns(table: FileTable, columns: list[tuple[Column, pa.Array]], *notes: str) -> FileTable:
    return replace(
        table,
        columns=tuple(replace(column, index=index) for index, (column, _) in enumerate(columns)),
        notes=(*table.notes, *notes),
        _body=_Cells([cells for _, cells in columns]),
    )


def _unpacked(table: FileTable) -> FileTable:
    kept = [c for c in table.columns if c.key in ("station", "date", "latitude", "longitude", "elevation")]
    columns = [(column, table.cells(column)) for column in kept]
    for key, field, name in _ISD_FIELDS:
        if column := table.find(key):
            # A calm has the type C, and may have the speed 9999.
            cells = pc.replace_substring(table.cells(column), ",C,9999,", ",C,0000,")
            pattern = rf"^(?:[^,]*,){{{field}}}\+?(?P<value>-?\d+),(?P<quality>\w)"
            parts = pc.extract_regex(cells, pattern)
            is_rejected = pc.match_substring_regex(parts.field("quality"), _ISD_REJECTED)
            values = pc.if_else(is_rejected, "", parts.field("value")).fill_null("")
            columns.append((Column(0, name, is_numeric=True), values))
    return _with_columns(table, columns)


def _numbered(table: FileTable, columns: Sequence[Column]) -> tuple[Ints, Ints]:
    """Each row's group, by its cells in `columns`, and each group's first row."""
    joined = pc.binary_join_element_wise(*(table.cells(column) for column in columns), "\x1f")
    groups = pc.dictionary_encode(joined).indices.to_numpy()
    return groups, np.unique(groups, return_index=True)[1]


def _widened(table: FileTable, element: Column, value: Column) -> FileTable:
    """From a row for each time and quantity, as Frost, DMI and FMI give them."""
    qualifiers = [column for column in table.columns if re.fullmatch(_QUALIFIER, column.key)]
    keys = [c for c in table.columns if (c.is_dated or re.fullmatch(_KEY, c.key)) and c.key != "created"]
    if any(column.key != "id" for column in keys) and (own := table.find("id")):
        # An id may number the rows rather than name a station.
        keys = [
            c for c in keys if c != own or pc.count_distinct(table.cells(c)).as_py() < table.row_count / 2
        ]
    row_of, first_rows = _numbered(table, keys)
    kind_of, examples = _numbered(table, [element, *qualifiers])
    columns = [(column, table.cells(column).take(first_rows)) for column in keys]

    def name_of(row: int) -> str:
        name, unit = table.cells(element)[row].as_py(), ""
        for column in qualifiers:
            cell = table.cells(column)[row].as_py()
            if cell and re.fullmatch("units?|uom", column.key):
                unit = f" ({cell})"
            elif cell:
                name += f" {cell} m" if column.is_numeric else f" [{cell}]"
        return f"{name}{unit}"[:150]

    names = {kind: name_of(int(row)) for kind, row in enumerate(examples[:1000])}
    repeats = 0
    for kind in sorted(names, key=lambda each: not _WIND.search(key_of(names[each])))[:_MOST_ELEMENTS]:
        rows, source = np.flatnonzero(kind_of == kind)[::-1], np.full(len(first_rows), -1)
        source[row_of[rows]] = rows
        repeats += len(rows) - int(np.sum(source >= 0))
        cells = table.cells(value).take(pa.array(source, mask=source < 0)).fill_null("")
        columns.append((Column(0, names[kind], is_numeric=True), cells))
    notes = [
        f"Each quantity named under {quoted(element.name)} was read from {quoted(value.name)} as a column."
    ]
    if repeats:
        notes.append(f"{repeats:,} rows repeat a quantity at the same time; the first was read.")
    return _with_columns(table, columns, *notes)
