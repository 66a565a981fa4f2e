"""The rows below a header, read a few columns at a time."""

import csv
import io
import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.source import quoted
from engine.files.table.cells import cell_kind
from engine.files.table.header import SPACES, Shape, is_blank, split_line

# Below this size every column is read at once.
_SMALL_BYTES = 30_000_000
_FOOTER = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totaal|mean|average|avg|mittel(wert)?|min(imum)?|max(imum)?|count"
    r"|all|omni\w*|all sectors)\W*",
    re.IGNORECASE,
)


class Body:
    def __init__(self, text: bytes, start: int, shape: Shape, header: str, name: str) -> None:
        """`text[start:]` holds the rows; `header` is the line of names, which joined files repeat."""
        self.notes: list[str] = []
        self.footer: list[str] = []
        self._name, self._shape = name, shape
        self._separator, self._width = shape.separator, shape.width
        self._cells: dict[int, pa.Array] = {}
        end = self._end_of_table(text, start, header)
        if not re.compile(rb"\S").search(text, start, end):
            raise InputError(f"{name} has no data: no rows were found below its header.")
        if (
            text.count(b'"', start, end) % 2
            and text[text.rfind(b'"', start, end) - 1] in b"\n" + shape.separator.encode()
        ):
            raise InputError(f"{name} has a quotation mark that is never closed.")
        self._rows = memoryview(text)[start:end]
        gaps = re.compile(rb'\n(?:[ \t,;|"]+(?=\n)|#|\|?[ :]*---[-| :]*\n)')
        repeats = bool(header) and text.find(b"\n" + header.encode() + b"\n", start, end) >= 0
        first = range(self._width if end - start < _SMALL_BYTES else 1)
        if self._separator == SPACES and text.find(b'"', start, end) < 0:
            self._close_up_spaces()
        try:
            if repeats or gaps.search(text, start, end) or self._separator == SPACES:
                raise pa.ArrowInvalid
            self.load(first)
        except pa.ArrowInvalid:
            self._tidy(text[start:end], header)
            self.load(first)
        self.row_count = len(self._cells[0])

    def load(self, indexes: Sequence[int]) -> None:
        wanted = [str(i) for i in dict.fromkeys(indexes) if i not in self._cells and i < self._width]
        if not wanted:
            return
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(self._rows)),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=1 << 21, column_names=[str(i) for i in range(self._width)]
            ),
            arrow_csv.ParseOptions(delimiter=self._separator, newlines_in_values=True),
            arrow_csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())),
        )
        for index in wanted:
            trimmed, table = pc.utf8_trim(table[index], ' \t"'), table.drop_columns(index)
            pa.default_memory_pool().release_unused()
            self._cells[int(index)] = trimmed.combine_chunks()
        del table, trimmed
        pa.default_memory_pool().release_unused()

    def unload(self, indexes: Sequence[int]) -> None:
        self._cells = {index: cells for index, cells in self._cells.items() if index not in indexes}
        pa.default_memory_pool().release_unused()

    def cells(self, index: int) -> pa.Array:
        self.load([index])
        return self._cells[index] if index < self._width else pa.repeat("", self.row_count)

    def _end_of_table(self, text: bytes, start: int, header: str) -> int:
        """Stops before a second table, and before totals and blank lines at the foot."""
        end = len(text)
        for gap in re.compile(rb"\n[ \t,;]*\n(?=([^\n]{1,2000})\n)").finditer(text, start):
            line = gap[1].decode(errors="replace")
            cells = [cell for cell in split_line(line, self._separator) if cell]
            if len(cells) > 1 and line != header and all(cell_kind(cell) == "text" for cell in cells):
                self.notes.append(
                    warning(f"Only the first table was read; the one headed {quoted(line)} was not.")
                )
                end = gap.start()
                break
        first_row = split_line(
            text[start : start + 2000].decode(errors="replace").partition("\n")[0], self._separator
        )
        while (cut := text.rfind(b"\n", start, end)) > start:
            line = text[cut + 1 : end].decode(errors="replace")
            cells = [cell for cell in split_line(line, self._separator) if cell]
            words = [cell for cell in cells if cell_kind(cell) == "text"]
            is_total = bool(words) and all(
                _FOOTER.fullmatch(word) and word not in first_row for word in words
            )
            is_remark = len(cells) == len(words) and self._is_narrow(line)
            if cells and not (is_total or is_remark):
                break
            if cells:
                self.footer.append(line)
            end = cut
        self.footer.reverse()
        if len(self.footer) > 2:
            self.notes.append(
                f"{len(self.footer):,} closing lines, from {quoted(self.footer[0])}, are not data."
            )
        else:
            self.notes += [
                f"The closing line {quoted(line)} is not data and was left out." for line in self.footer
            ]
        return end

    def _is_narrow(self, line: str) -> bool:
        """A legend or a credit, though it may hold a comma or two."""
        return self._width > 2 and line.count(self._separator) < max(1, self._width / 3)

    def _close_up_spaces(self) -> None:
        rows = bytes(self._rows).replace(b"\t", b" ")
        while b"  " in rows:
            rows = rows.replace(b"  ", b" ")
        rows = rows.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip().replace(b" ", b"\t")
        self._rows, self._separator = memoryview(rows + b"\n"), "\t"

    def _tidy(self, rows: bytes, header: str) -> None:
        """Writes untidy rows again, each as wide as the header. Rows that would slip sideways are refused."""
        shape = self._shape
        width = max(shape.width, len(shape.names))
        lines = (
            line
            for line in io.TextIOWrapper(io.BytesIO(rows), "utf-8", newline="\n")
            if not (
                is_blank(line[:-1] or line.strip()) or line.startswith("#") or line.rstrip("\n") == header
            )
        )
        parsed = (
            (split_line(line.strip(), SPACES) for line in lines)
            if shape.separator == SPACES
            else csv.reader(lines, delimiter=shape.separator, skipinitialspace=True)
        )
        tidy = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
        writer = csv.writer(tidy, lineterminator="\n")
        uneven = 0
        try:
            for number, row in enumerate(parsed, 1):
                if shape.separator == SPACES and len(row) != width:
                    uneven += 1
                    continue
                if len(row) > width and any(cell.strip() for cell in row[width:]):
                    raise InputError(
                        f"{self._name}: data row {number:,}, {quoted(shape.separator.join(row))}, has {len(row)} "
                        f"cells where the table has {width}. Look for a decimal comma or a separator inside a value."
                    )
                writer.writerow(row[:width] + [""] * (width - len(row)))
        except csv.Error:
            raise InputError(f"{self._name} has a quotation mark that is never closed.") from None
        if tidy.tell() == 0:
            raise InputError(f"{self._name} has no data: no whole row was found below its header.")
        if comments := rows.count(b"\n#"):
            self.notes.append(
                f"{comments:,} lines among the data start with # and were left out as comments."
            )
        if uneven:
            self.notes.append(warning(f"{uneven:,} lines that do not have {width} values were left out."))
        tidy.flush()
        self._rows, self._separator, self._width = memoryview(tidy.buffer.getvalue()), ",", width
