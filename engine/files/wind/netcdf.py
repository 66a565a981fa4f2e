"""The variables of a NetCDF file, classic or version 4, read a slice at a time and from these bytes alone."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.source import MOST_ROWS, quoted
from engine.units import Floats

_MOST_VARIABLES = 500
_MOST_CHUNK_BYTES, _MOST_UNPACKED_BYTES, _MOST_CHUNKS = 64e6, 2e9, 300_000
# HDF5 keeps some kilobytes for each chunk of one read.
_CHUNKS_AT_ONCE = 2000
# Deflate, shuffle and checksum. For any other, HDF5 would look for a plugin on the disk.
_FILTERS = {1, 2, 3}
_ATTRIBUTES = (
    *("units", "standard_name", "long_name", "calendar"),
    *("scale_factor", "add_offset", "_FillValue", "missing_value"),
)


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    dimensions: tuple[str, ...]
    attributes: Mapping[str, Any]
    _array: Any

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.dimensions, self._array.shape, strict=True))

    def text(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "")
        return (value.decode(errors="replace") if isinstance(value, bytes) else str(value))[:200].strip()

    def values(self, at: Mapping[str, int] | None = None) -> Floats:
        """Unpacked, with NaN for what is missing. Dimensions that `at` does not name are read whole."""
        index = tuple((at or {}).get(dimension, slice(None)) for dimension in self.dimensions)
        stored = np.asarray(self._read(index))
        values = stored.astype(float)
        for mark in ("_FillValue", "missing_value"):
            if mark in self.attributes:
                values[np.isin(stored, self.attributes[mark])] = np.nan
        values[abs(values) > 1e30] = np.nan
        scale, offset = (
            float(np.ravel(self.attributes.get(key, usual))[0])
            for key, usual in (("scale_factor", 1), ("add_offset", 0))
        )
        return np.asarray(values * scale + offset)

    def _read(self, index: tuple[Any, ...]) -> Any:
        shape, chunks = self._array.shape, getattr(self._array, "chunks", None)
        whole = [axis for axis, part in enumerate(index) if isinstance(part, slice)]
        count = math.prod(math.ceil(shape[axis] / chunks[axis]) for axis in whole) if chunks else 0
        chunk_bytes = math.prod(chunks) * self._array.dtype.itemsize if chunks else 0
        if (
            math.prod(shape[axis] for axis in whole) > MOST_ROWS
            or chunk_bytes > _MOST_CHUNK_BYTES
            or count > _MOST_CHUNKS
            or count * chunk_bytes > _MOST_UNPACKED_BYTES
        ):
            raise InputError(
                f"{quoted(self.name)} is too large to read. Download a smaller area or fewer years."
            )
        if count <= _CHUNKS_AT_ONCE or not chunks:
            return self._array[index]
        axis = whole[0]
        step = chunks[axis] * max(1, _CHUNKS_AT_ONCE * math.ceil(shape[axis] / chunks[axis]) // count)
        parts = (slice(start, start + step) for start in range(0, shape[axis], step))
        return np.concatenate([self._array[(*index[:axis], part, *index[axis + 1 :])] for part in parts])


@contextmanager
def variables_in(data: bytes, name: str) -> Iterator[dict[str, Variable]]:
    """The numeric ones. They can be read until the block ends."""
    if data.startswith(b"CDF\x05"):
        raise InputError(f"{name} is NetCDF in the rare CDF-5 form. Save it as NetCDF-4.")
    try:
        with (_classic if data.startswith(b"CDF") else _version_4)(data) as variables:
            yield variables
    except InputError as error:
        raise (error if name in str(error) else InputError(f"{name}: {error}")) from None
    except OSError, ValueError, TypeError, LookupError, RuntimeError, OverflowError, MemoryError:
        raise InputError(f"{name} is a damaged or incomplete NetCDF file. Download it again.") from None


@contextmanager
def _classic(data: bytes) -> Iterator[dict[str, Variable]]:
    from scipy.io import netcdf_file

    with warnings.catch_warnings(action="ignore"), netcdf_file(_Whole(data), mmap=False) as file:
        yield {
            name: Variable(
                name,
                each.dimensions,
                {key: getattr(each, key) for key in _ATTRIBUTES if hasattr(each, key)},
                each.data,
            )
            for name, each in file.variables.items()
            if each.data.dtype.kind in "iuf"
        }


class _Whole(io.BytesIO):
    """Ends a read that runs past the end, or over the same bytes again and again."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._left = 2 * len(data)

    def read(self, size: int | None = -1, /) -> bytes:
        found = super().read(size)
        self._left -= len(found)
        if self._left < 0 or (size and not found):
            raise ValueError
        return found


@contextmanager
def _version_4(data: bytes) -> Iterator[dict[str, Variable]]:
    import h5py

    with h5py.File(io.BytesIO(data), "r") as file:
        # Links, virtual arrays and external storage can all name another file.
        names = [
            name
            for name in list(file)[:_MOST_VARIABLES]
            if isinstance(file.get(name, getlink=True), h5py.HardLink)
        ]
        arrays = {name: file[name] for name in names if file.get(name, getclass=True) is h5py.Dataset}
        variables = {}
        for name, array in arrays.items():
            storage = array.id.get_create_plist()
            if storage.get_layout() == h5py.h5d.VIRTUAL or storage.get_external_count():
                raise InputError(f"{quoted(name)} lies in another file, which is not opened.")
            if not {storage.get_filter(number)[0] for number in range(storage.get_nfilters())} <= _FILTERS:
                raise InputError(
                    f"{quoted(name)} has an unusual compression. Save it with zlib, or with none."
                )
        for name, array in arrays.items():
            # A dimension without values of its own is stored as an empty array with this name.
            is_empty = b"not a netCDF variable" in np.bytes_(array.attrs.get("NAME", b""))
            if array.dtype.kind in "iuf" and array.shape is not None and not is_empty:
                dimensions = tuple(
                    axis[0].name.lstrip("/") if len(axis) else name if array.ndim == 1 else f"{name} {number}"
                    for number, axis in enumerate(array.dims)
                )
                attributes = {key: array.attrs[key] for key in _ATTRIBUTES if key in array.attrs}
                variables[name] = Variable(name, dimensions, attributes, array)
        yield variables
