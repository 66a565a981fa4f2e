"""From a path or an upload to clean text, within the stated limits."""

import codecs
import re
from pathlib import Path

from engine.errors import InputError

MOST_BYTES = 150_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"II*\0": "a TIFF picture or map",
    b"MM\0*": "a TIFF picture or map",
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Office file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"\x89HDF": "a NetCDF or HDF5 file",
    b"GRIB": "a GRIB file",
    b"PAR1": "a Parquet file",
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"\0\0\x27\x0a": "part of a shapefile",
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])


def _as_windows_letters(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows_letters", _as_windows_letters)


def read_path(path: str | Path, most_bytes: int = MOST_BYTES) -> bytes:
    """The file's bytes, or a message that says why they cannot be had."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it.")
        require_size(path.stat().st_size, path.name, most_bytes)
        with path.open("rb") as file:
            # Pipes and devices report no size.
            data = file.read() if path.is_file() else file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    require_size(len(data), path.name, most_bytes)
    return data


def require_size(size_bytes: int, name: str, most_bytes: int = MOST_BYTES) -> None:
    if size_bytes > most_bytes:
        raise InputError(
            f"{name} is too large: {size_bytes / 1e6:,.1f} MB, where the limit is {most_bytes / 1e6:,g} MB. "
            "Remove the columns or the years that you do not need."
        )


def clean_utf8(data: bytes, name: str) -> tuple[bytes, tuple[str, ...]]:
    """UTF-8 with \\n line ends and no byte-order mark, and notes on what was assumed.

    It stays bytes so that a large, tidy file is never copied.
    """
    require_size(len(data), name)
    for magic, kind in _BINARY_KINDS.items():
        if data.startswith(magic):
            raise InputError(f"{name} is {kind}, which cannot be read here. Export it as CSV, text or xlsx.")
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    start = data[:8192]
    if len(start) - len(start.translate(None, _CONTROL_BYTES)) > max(2, 0.02 * len(start)):
        raise InputError(f"{name} is a binary file, not text. Export the data as CSV, text or xlsx.")
    notes: tuple[str, ...] = ()
    if not data.isascii():
        if not _is_utf8(data):
            data = data.decode("utf-8", "windows_letters").encode()
            notes = ("The text is not UTF-8 and was read as Windows-1252; check any accented names.",)
        data = data.replace("\u00a0".encode(), b" ")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.replace(b"\0", b"").removesuffix(b"\x1a")
    if fenced := re.match(rb"\s*```\w*\n", data):
        data = data[fenced.end() :].rstrip().removesuffix(b"```")
    if not re.search(rb"\S", data):
        raise InputError(f"{name} is empty.")
    return data, notes


def decode_text(data: bytes, name: str) -> str:
    """Text in any common encoding. Empty and binary files are refused."""
    return clean_utf8(data, name)[0].decode()


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > 0.8 * len(odd) and not even.count(0):
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and not odd.count(0):
        return "utf-16-be"
    return None


def quoted(text: object, most: int = 60) -> str:
    """A piece of a user's file, cut to a length that fits in a message."""
    shown = " ".join(str(text)[: 4 * most].split())
    return f"“{shown[:most]}…”" if len(shown) > most else f"“{shown}”"
