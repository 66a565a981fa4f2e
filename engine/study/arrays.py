"""Long columns of numbers inside a study, compressed and without loss."""

import base64
import binascii
import zlib
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine.errors import InputError
from engine.study.base import Settings

MOST_VALUES = 20_000_000


class PackedArray(Settings):
    """Little-endian 8-byte values, zlib-compressed, in base64. Times are stored as steps in seconds."""

    kind: Literal["numbers", "times"] = Field(
        description="Whether it holds numbers, or times as steps in seconds."
    )
    length: Annotated[int, Field(ge=0, le=MOST_VALUES)] = Field(description="The number of values.")
    data: str = Field(
        repr=False,
        description="The values, each as 8 little-endian bytes, compressed with zlib and written in base64.",
    )

    @classmethod
    def pack(cls, values: NDArray[Any]) -> PackedArray:
        is_time = values.dtype.kind == "M"
        if is_time:
            raw = np.diff(values.astype("datetime64[s]").astype("<i8"), prepend=0).astype("<i8")
        else:
            raw = values.astype("<f8")
        data = base64.b64encode(zlib.compress(raw.tobytes(), 1)).decode("ascii")
        return cls(kind="times" if is_time else "numbers", length=len(values), data=data)

    def unpack(self) -> NDArray[Any]:
        inflater = zlib.decompressobj()
        try:
            raw = inflater.decompress(base64.b64decode(self.data, validate=True), 8 * self.length + 1)
        except binascii.Error, zlib.error, ValueError:
            raw = b""
        if len(raw) != 8 * self.length or not inflater.eof:
            raise InputError("The data stored in the study is damaged.")
        if self.kind == "times":
            return np.cumsum(np.frombuffer(raw, "<i8")).astype("datetime64[s]")
        return np.frombuffer(raw, "<f8")
