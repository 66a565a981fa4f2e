"""One sheet of an Excel workbook as tab-separated text.

Sheets of xlsx are streamed through expat, because a small file can dictate the memory that the libraries take:
openpyxl holds each row and all styles as a tree, and python-calamine every cell up to the farthest one.
"""

import io
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from xml.parsers import expat

from engine.errors import InputError
from engine.files.safe import MOST_DEPTH, Archive, load_xml
from engine.files.source import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, quoted, require_size

WORKBOOK_PART = "xl/workbook.xml"
_BUILT_IN_DATES = frozenset((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)))
_MOST_TAG_BYTES = 2_000_000
_MOST_OLD_BYTES, _MOST_OLD_SHEETS = 30_000_000, 50
_EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}


def sheet_names(archive: Archive) -> tuple[str, ...]:
    return tuple(_sheets(archive))


def sheet_text(archive: Archive, sheet: str | None) -> tuple[bytes, str]:
    """The named sheet, or else the largest, and its name."""
    parts = _sheets(archive)
    sheet = _chosen({title: archive.sizes[part] for title, part in parts.items()}, sheet, archive.name)
    writer = _SheetWriter(archive)
    _stream(archive, parts[sheet], writer.opened, writer.closed)
    return writer.text.getvalue(), sheet


def old_sheet_text(data: bytes, name: str, sheet: str | None) -> tuple[bytes, str, tuple[str, ...]]:
    """From an .xls workbook: the sheet, its name and the names of all."""
    import xlrd

    require_size(len(data), name, _MOST_OLD_BYTES)
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
        sizes = {}
        for title in book.sheet_names()[:_MOST_OLD_SHEETS]:
            if not (page := book.sheet_by_name(title)).visibility:
                sizes[title] = page.nrows * page.ncols
            book.unload_sheet(title)
        sheet = _chosen(sizes, sheet, name)
        epoch, text = _EPOCHS[bool(book.datemode)], io.BytesIO()
        for row in book.sheet_by_name(sheet).get_rows():
            cells = (
                _moment(cell.value, epoch)
                if cell.ctype == xlrd.XL_CELL_DATE
                else _number(f"{cell.value:.15G}")
                if cell.ctype == xlrd.XL_CELL_NUMBER
                else _words(cell.value if cell.ctype == xlrd.XL_CELL_TEXT else "")
                for cell in row
            )
            text.write(("\t".join(cells) + "\n").encode(errors="replace"))
            require_size(text.tell(), name)
    except InputError:
        raise
    except Exception:  # xlrd meets damage with errors of many unrelated kinds
        raise InputError(
            f"{name} is a damaged or password-protected Office file, or no .xls workbook. Save it as CSV or xlsx."
        ) from None
    return text.getvalue(), sheet, tuple(sizes)


def _chosen(sizes: dict[str, int], sheet: str | None, name: str) -> str:
    if not sizes:
        raise InputError(f"{name} has no visible sheet.")
    if sheet is not None and sheet not in sizes:
        raise InputError(f"{name} has no sheet {quoted(sheet)}; it has {', '.join(map(quoted, sizes))}.")
    return max(sizes, key=sizes.__getitem__) if sheet is None else sheet


def _words(text: str) -> str:
    return " ".join(text[:1000].replace('"', "'").split())


def _number(text: str) -> str:
    """A fourth decimal shows that the point in 1.225 is no thousands mark."""
    return text + "0" if text[-4:-3] == "." and "E" not in text.upper() else text


def _moment(days: float, epoch: datetime) -> str:
    moment = epoch + timedelta(seconds=round(days * 86400))
    return moment.time().isoformat() if days < 1 else moment.isoformat()


def _sheets(archive: Archive) -> dict[str, str]:
    links = load_xml(archive.read("xl/_rels/workbook.xml.rels"), archive.name)
    targets = {link.get("Id"): link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    parts = {}
    for sheet in load_xml(archive.read(WORKBOOK_PART), archive.name).iter("sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = f"xl/{targets.get(link)}"
        if part in archive.sizes and sheet.get("state", "visible") == "visible" and "chartsheet" not in part:
            parts[sheet.get("name", "")] = part
    return parts


def _stream(
    archive: Archive,
    part: str,
    opened: Callable[[str, dict[str, str]], None],
    closed: Callable[[str, str], None],
) -> None:
    """Calls `opened(tag, attributes)` and `closed(tag, text)` for each element."""
    pieces: list[str] = []
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MOST_DEPTH:
            raise ValueError
        pieces.clear()
        opened(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        closed(tag.rpartition(":")[2], "".join(pieces))
        pieces.clear()

    def refuse(*_: object) -> None:
        raise InputError(f"{archive.name} declares XML entities, which are not read, for safety.")

    parser = expat.ParserCreate(intern=None)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, refuse
    fed = 0
    try:
        for chunk in archive.chunks(part):
            parser.Parse(chunk)
            fed += len(chunk)
            if fed - parser.CurrentByteIndex > _MOST_TAG_BYTES or sum(map(len, pieces)) > _MOST_TAG_BYTES:
                raise ValueError
        parser.Parse(b"", True)
    except InputError:
        raise
    except expat.ExpatError, ValueError, LookupError, OverflowError:
        raise InputError(
            f"{archive.name} is a damaged workbook; open it and save it again, or as CSV."
        ) from None


def _shared_strings(archive: Archive) -> list[str]:
    strings: list[str] = []
    runs = io.StringIO()

    def closed(tag: str, text: str) -> None:
        if tag == "t":
            runs.write(text)
        elif tag == "si":
            strings.append(runs.getvalue())
            runs.seek(0)
            runs.truncate()
            if len(strings) > MOST_ROWS:
                raise InputError(
                    f"{archive.name} holds more than {MOST_ROWS:,} texts; save the sheet as CSV."
                )

    if "xl/sharedStrings.xml" in archive.sizes:
        _stream(archive, "xl/sharedStrings.xml", lambda tag, attributes: None, closed)
    return strings


def _date_styles(archive: Archive) -> set[str]:
    if "xl/styles.xml" not in archive.sizes:
        return set()
    styles = load_xml(archive.read("xl/styles.xml"), archive.name)
    formats = {str(number) for number in _BUILT_IN_DATES}
    for custom in styles.iter("numFmt"):
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", custom.get("formatCode", "")[:200])
        if re.search("[dmyh]", code, re.IGNORECASE):
            formats.add(custom.get("numFmtId", ""))
    cell_styles = styles.findall("cellXfs/xf")
    return {str(index) for index, style in enumerate(cell_styles) if style.get("numFmtId") in formats}


class _SheetWriter:
    def __init__(self, archive: Archive) -> None:
        self.name = archive.name
        self.strings = _shared_strings(archive)
        self.date_styles = _date_styles(archive)
        from_1904 = re.search(rb'date1904="(1|true)"', archive.read(WORKBOOK_PART))
        self.epoch = _EPOCHS[bool(from_1904)]
        self.text = io.BytesIO()
        self.rows = 0
        self.row: list[str] = []
        self.cell: dict[str, str] = {}
        self.value = ""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell, self.value = attributes, ""

    def closed(self, tag: str, text: str) -> None:
        if tag in ("v", "t"):
            self.value = (self.value + text)[:1000]
        elif tag == "c" and self.value:
            position = 0
            for letter in self.cell.get("r", "").rstrip("0123456789")[:4]:
                position = 26 * position + ord(letter) - 64
            if max(position, len(self.row) + 1) > MOST_COLUMNS:
                raise InputError(f"{self.name} has more than the limit of {MOST_COLUMNS:,} columns.")
            self.row += [""] * (position - 1 - len(self.row))
            self.row.append(self._spelled())
        elif tag == "row":
            self.text.write(("\t".join(self.row) + "\n").encode())
            self.row = []
            self.rows += 1
            if self.rows > MOST_ROWS or self.text.tell() > MOST_BYTES:
                raise InputError(
                    f"{self.name} is past the limit of {MOST_ROWS:,} rows or {MOST_BYTES / 1e6:g} MB."
                )

    def _spelled(self) -> str:
        kind = self.cell.get("t", "n")
        if kind != "n":
            return _words(self.strings[int(self.value)] if kind == "s" else self.value)
        is_date = self.cell.get("s") in self.date_styles
        return _moment(float(self.value), self.epoch) if is_date else _number(self.value)
