"""The memory that reading files will take, judged from their bytes before any reader starts.

The rates lie near or above the peaks measured for narrow and wide tables, JSON, workbooks and studies.
"""

import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from engine.errors import InputError
from engine.files.safe import Archive, is_geopackage, is_netcdf, is_old_workbook, is_zip
from engine.files.sites.features import MOST_PLACES

_CHUNK_BYTES = 1 << 18
_BYTES_A_PLACE = 1000
# Bytes of memory for each byte of a file, and for each of some marks in it.
_TABLE = 3.0, {b"\n": 50, b",": 8, b";": 8, b"\t": 8}
_NESTED = 5.0, {b",": 60, b"[": 60, b"{": 200, b"<": 200}
_SHEET: tuple[float, dict[bytes, int]] = 1.5, {}
_BINARY: tuple[float, dict[bytes, int]] = 8.0, {}
_YAML: tuple[float, dict[bytes, int]] = 20.0, {}
# A study's records are compressed, so their stated lengths count.
_STORED_LENGTH, _BYTES_A_STORED_VALUE = re.compile(rb'"length"\s*:\s*(\d{1,9})'), 32


def megabytes_to_read(files: Mapping[str, bytes], enough_mb: float) -> float:
    """Counting stops once it is past `enough_mb`. A damaged archive is left for its reader to explain."""
    total_mb = 0.0
    for name, data in files.items():
        with suppress(InputError, OSError, EOFError, zlib.error):
            for member, chunks in _unpacked(name, data):
                for needed_bytes in _needs(member, chunks):
                    total_mb += needed_bytes / 1e6
                    if total_mb > enough_mb:
                        return total_mb
    return total_mb


def megabytes_for_places(files: Mapping[str, bytes]) -> float:
    """On top of `megabytes_to_read`, where each row or record becomes a shape of its own."""
    rows = sum(len(data) // 60 for data in files.values())
    return min(rows, MOST_PLACES) * _BYTES_A_PLACE / 1e6


def _unpacked(name: str, data: bytes) -> Iterator[tuple[str, Iterable[bytes]]]:
    if is_zip(data):
        archive = Archive(data, name)
        yield from ((member, archive.chunks(member)) for member in archive.sizes)
    elif data.startswith(b"\x1f\x8b"):
        file = gzip.GzipFile(fileobj=io.BytesIO(data))
        yield name.removesuffix(".gz"), iter(lambda: file.read(_CHUNK_BYTES), b"")
    else:
        yield name, (data[start : start + _CHUNK_BYTES] for start in range(0, len(data), _CHUNK_BYTES))


def _needs(name: str, chunks: Iterable[bytes]) -> Iterator[float]:
    rates = None
    for chunk in chunks:
        rates = rates or _rates(name, chunk)
        yield rates[0] * len(chunk) + sum(each * chunk.count(mark) for mark, each in rates[1].items())
        if rates is _NESTED:
            yield _BYTES_A_STORED_VALUE * sum(map(int, _STORED_LENGTH.findall(chunk)))


def _rates(name: str, start: bytes) -> tuple[float, dict[bytes, int]]:
    if name.startswith("xl/"):
        return _SHEET
    if is_netcdf(start) or is_geopackage(start) or is_old_workbook(start):
        return _BINARY
    if name.lower().endswith((".yaml", ".yml")):
        return _YAML
    return _NESTED if start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in b"{[<" else _TABLE
