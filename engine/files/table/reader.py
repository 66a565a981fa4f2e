"""The one table reader: CSV, text or xlsx in, named columns out."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.files.safe import Archive, gunzip, is_old_workbook, is_zip
from engine.files.source import MOST_COLUMNS, MOST_ROWS, clean_utf8, quoted
from engine.files.table import workbook
from engine.files.table.archives import largest_table, station_facts
from engine.files.table.body import Body
from engine.files.table.cells import MISSING_WORDS, DecimalMark, cell_kind, decimal_mark, parse_numbers
from engine.files.table.columns import Column, key_of
from engine.files.table.header import Shape, find_shape, is_blank, split_line
from engine.files.table.json_tables import is_json_table, json_as_csv
from engine.files.table.preamble import place_list, position_deg, read_facts, utc_offset_minutes
from engine.files.wind.known_sources import recognise_source, without_false_tables
from engine.units import Floats
from engine.wording import listed

_OPENING_BYTES = 600_000
_OPENING_LINES = 1_500


class Rows(Protocol):
    row_count: int

    def load(self, indexes: Sequence[int]) -> None: ...

    def cells(self, index: int) -> pa.Array: ...


@dataclass(frozen=True, eq=False)
class FileTable:
    """Columns are parsed when asked for. Without a header they are named "Column 1" and so on.

    `facts` is what the preamble states, by `key_of` its name, with what is known of the `source` added.
    """

    name: str
    columns: tuple[Column, ...]
    has_header: bool
    preamble: tuple[str, ...]
    facts: Mapping[str, str]
    source: str
    notes: tuple[str, ...]
    decimal: DecimalMark
    sheets: tuple[str, ...]
    _body: Rows
    warnings: tuple[str, ...] = ()
    footer: tuple[str, ...] = ()

    @property
    def row_count(self) -> int:
        return self._body.row_count

    @property
    def position_deg(self) -> tuple[float | None, float | None]:
        """Latitude and longitude from the preamble."""
        return position_deg(self.facts, self.preamble)

    def place_of(self, row: int) -> dict[str, Any]:
        """The position and time zone of a row's place, where the preamble lists several; else empty."""
        places, label = place_list(self.preamble), self.find("locationid")
        if not (places and label and (facts := places.get(self.cells(label)[row].as_py()))):
            return {}
        latitude, longitude = position_deg(facts, ())
        place: dict[str, Any] = {"latitude_deg": latitude, "longitude_deg": longitude}
        # Unix times are the same for every place, and were all moved to the first one's zone.
        is_local = any(column.is_dated for column in self.columns)
        return place | ({"utc_offset_minutes": utc_offset_minutes(facts)} if is_local else {})

    def legend(self, column: Column) -> str:
        """The lines outside the table that explain a column, without its name."""
        return self._legends.get(column.name.lower(), "")

    @cached_property
    def _legends(self) -> dict[str, str]:
        legends: dict[str, str] = {}
        names = {column.name.lower() for column in self.columns}
        for line in (*self.preamble, *self.footer):
            text = re.sub(r"^[#\s]*(\d+-\d+\s+)?", "", line)
            for cut in re.finditer(r"[\s=:]", text[:150]):
                if (name := text[: cut.start()].lower()) in names:
                    legends[name] = f"{legends.get(name, '')} {text[cut.end() :]}"
        return legends

    def find(self, pattern: str) -> Column | None:
        """The first column whose whole key matches a regular expression."""
        return next((column for column in self.columns if re.fullmatch(pattern, column.key)), None)

    def column(self, name: str) -> Column:
        """The column a user named: exactly, else whatever the case and unit, else by its number."""
        key = key_of(name)
        for matches in (
            [c for c in self.columns if c.name == name],
            [c for c in self.columns if key_of(c.name) == key],
            [c for c in self.columns if c.key == key],
            [c for c in self.columns if str(c.index + 1) == name.strip()],
        ):
            if len(matches) == 1:
                return matches[0]
        raise InputError(
            f"{self.name} has no column {quoted(name)}. Its columns are {column_names(self.columns)}."
        )

    def load(self, columns: Iterable[Column]) -> None:
        """Reads several columns of a large file in one pass. Optional: it only saves time."""
        self._body.load([column.index for column in columns])

    def unload(self, columns: Iterable[Column]) -> None:
        """Frees the text of columns that have been read. Optional: they are loaded again if asked for."""
        if isinstance(self._body, Body):
            self._body.unload([column.index for column in columns])

    def cells(self, column: Column) -> pa.Array:
        return self._body.cells(column.index)

    def filled(self, column: Column) -> int:
        """How many of its cells are not empty."""
        return int(pc.sum(pc.not_equal(self.cells(column), "")).as_py() or 0)

    def texts(self, column: Column) -> list[str]:
        return [" ".join(cell.split()) for cell in self.cells(column).to_pylist()]

    def numbers(self, column: Column, *, strict: bool = False) -> Floats:
        """NaN where a cell is empty or says n/a. Other text is NaN too, or an error when `strict`."""
        values = parse_numbers(self.cells(column), self.decimal)
        if strict and len(rows := self.unreadable_rows(column, values)):
            raise InputError(
                f"{self.name}: {quoted(self.cells(column)[int(rows[0])].as_py())} in column "
                f"{quoted(column.name)}, data row {rows[0] + 1:,}, is not a number."
            )
        return values

    def unreadable_rows(self, column: Column, values: Floats) -> np.ndarray:
        """The rows where `values`, the column's numbers, is NaN because the cell holds other text."""
        gaps = np.flatnonzero(np.isnan(values))
        blank = pc.is_in(pc.utf8_lower(self.cells(column).take(gaps)), pa.array(["", *MISSING_WORDS]))
        return gaps[~blank.to_numpy(zero_copy_only=False)]


def column_names(columns: Iterable[Column], most: int = 12) -> str:
    return listed((quoted(column.name) for column in columns), most)


def read_table(data: bytes, name: str, *, sheet: str | None = None) -> FileTable:
    """Reads text with any common separator and encoding, a zip or gzip of it, an Excel sheet or a service's JSON."""
    notes: list[str] = []
    warnings: list[str] = []
    beside: dict[str, str] = {}
    sheets: tuple[str, ...] = ()
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data, name)
    if is_json_table(data):
        data, notes = json_as_csv(data, name)
    elif is_old_workbook(data):
        data, sheet, sheets = workbook.old_sheet_text(data, name, sheet)
    elif is_zip(data):
        archive = Archive(data, name)
        if workbook.WORKBOOK_PART in archive.sizes:
            sheets = workbook.sheet_names(archive)
            data, sheet = workbook.sheet_text(archive, sheet)
        else:
            member = largest_table(archive, warnings)
            beside = station_facts(archive, member, warnings)
            data = archive.read(member)
            notes.append(f"From the archive, {quoted(member)} was read.")
    if len(sheets) > 1:
        notes.append(f"Of the workbook's {len(sheets)} sheets, {quoted(sheet)} was read.")
    if sheet and not sheets:
        warnings.append(f"The choice of a sheet was not used: {name} is not a workbook.")
    text, decoding_notes = clean_utf8(data, name)
    if text.count(b"\n") > MOST_ROWS + _OPENING_LINES:
        raise InputError(
            f"{name} has more than the limit of {MOST_ROWS:,} rows. Use fewer years or hourly means."
        )

    lines = _opening_lines(text, name)
    declared = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)
    shape = find_shape(
        _unbroken(without_false_tables(lines)),
        "\t" if sheets else declared[1] if declared and declared[1].isascii() else None,
    )
    if shape is None:
        shown = next((line for line in lines if not is_blank(line)), "")
        raise InputError(f"{name} has no data: no rows of numbers were found. It begins {quoted(shown)}.")
    shape, source, known_facts = recognise_source(shape, lines, name)
    sample = [split_line(line, shape.separator) for line in lines[shape.data_line :]]
    _require_fitting_header(shape, sample, name)
    decimal, doubtful = decimal_mark(
        {cell for row in sample for cell in row if "," in cell or "." in cell}, shape.separator
    )
    if doubtful:
        meaning = "a decimal comma" if decimal == "," else "a thousands mark"
        notes.append(f"The comma in numbers such as {quoted(doubtful)} was read as {meaning}.")
    start = sum(len(line.encode()) + 1 for line in lines[: shape.data_line])
    body = Body(text, start, shape, lines[shape.header_line] if shape.names else "", name)
    preamble = tuple(line for line in lines[: shape.header_line] if not is_blank(line))
    if (skipped := sum(line.lstrip()[:1].isdigit() for line in preamble) - len(place_list(preamble))) > 10:
        notes.append(f"{skipped:,} lines of numbers above the table's header were not read.")
    return FileTable(
        name=name,
        columns=_columns(shape, sample),
        has_header=bool(shape.names),
        preamble=preamble,
        facts={**known_facts, **beside, **read_facts(preamble, shape.separator)},
        source=source,
        notes=(*decoding_notes, *notes, *body.notes),
        decimal=decimal,
        sheets=sheets,
        _body=body,
        warnings=tuple(warnings),
        footer=tuple(body.footer),
    )


def _opening_lines(text: bytes, name: str) -> list[str]:
    lines = text[:_OPENING_BYTES].split(b"\n", _OPENING_LINES)
    if len(text) > _OPENING_BYTES or len(lines) > _OPENING_LINES:
        lines.pop()
    if not lines or any(
        line.count(mark) > 2 * MOST_COLUMNS for line in lines for mark in (b",", b";", b"\t")
    ):
        raise InputError(f"{name} is not a table, or has more than the limit of {MOST_COLUMNS:,} columns.")
    return [line.decode() for line in lines]


def _unbroken(lines: list[str]) -> list[str]:
    """Joins a line that ends inside quotes to the next, and leaves a blank so that the numbering holds."""
    joined = list(lines)
    for number in range(len(joined) - 1):
        if joined[number].count('"') % 2 and lines[number + 1].count('"') % 2:
            joined[number], joined[number + 1] = f"{joined[number]} {lines[number + 1]}", ""
    return joined


def _require_fitting_header(shape: Shape, sample: list[list[str]], name: str) -> None:
    if shape.width > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns.")
    if shape.names and shape.separator == "," and any(any(row[len(shape.names) :]) for row in sample[:50]):
        raise InputError(
            f"{name} has {len(shape.names)} column names but rows of more cells. If its numbers have decimal "
            "commas, save it with semicolons between the columns."
        )


def _columns(shape: Shape, sample: list[list[str]]) -> tuple[Column, ...]:
    columns: dict[str, Column] = {}
    spread = sample[:: max(1, len(sample) // 60)]
    for index in range(max(shape.width, len(shape.names))):
        name = " ".join(shape.names[index].split())[:150] if index < len(shape.names) else ""
        kinds = [cell_kind(row[index]) for row in spread if index < len(row)]
        if not name and set(kinds) <= {"empty"}:
            continue
        column = Column(
            index,
            name or f"Column {index + 1}",
            tuple(row[index][:60] for row in shape.below if index < len(row) and row[index]),
            kinds.count("number") >= max(1, kinds.count("text") + kinds.count("date")),
            kinds.count("date") > kinds.count("text") + kinds.count("number"),
        )
        if column.name in columns:
            column = replace(
                column, name=f"{column.name} (column {index + 1})", below=column.below or (column.unit,)
            )
        columns[column.name] = column
    return tuple(columns.values())
