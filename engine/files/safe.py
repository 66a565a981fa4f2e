"""YAML, XML and zip files from strangers: bounded in memory, and never a way to another file."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from engine.errors import InputError
from engine.files.source import MOST_BYTES, decode_text, quoted, require_size

MOST_YAML_BYTES = 5_000_000
MOST_YAML_VALUES = 300_000
MOST_XML_BYTES = 20_000_000
MOST_XML_TAGS = 400_000
MOST_DEPTH = 50
MOST_ZIP_MEMBERS = 2_000
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Include:
    """Stands where a YAML file says `!include path`. The path is never opened."""

    path: str


def load_yaml(data: bytes, name: str) -> Any:
    """Plain lists, dicts and scalars. Note that YAML leaves a number spelled 1e6 as text."""
    import yaml

    require_size(len(data), name, MOST_YAML_BYTES)
    text = decode_text(data, name)
    loader: Any = type("Loader", (getattr(yaml, "CSafeLoader", yaml.SafeLoader),), {})
    loader.add_constructor("!include", lambda loader, node: Include(loader.construct_scalar(node)))
    try:
        _require_small_yaml(yaml.parse(text, loader), name)
        return yaml.load(text, loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f" on line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{name} is not plain YAML{line}: {str(error.problem)[:150]}.") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError, IndexError, OverflowError) as error:
        raise InputError(f"{name} is not plain YAML: {quoted(error)}.") from None


def _require_small_yaml(events: Iterator[Any], name: str) -> None:
    """Counts the values with every alias written out, before anything is built."""
    import yaml

    total = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in events:
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(f"{name} has a YAML alias that contains itself.")
            total += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + (len(event.value) // 100) ** 2
            total += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        if len(opened) > MOST_DEPTH:
            raise InputError(f"{name} is nested more than {MOST_DEPTH} levels deep.")
        if total > MOST_YAML_VALUES:
            raise InputError(
                f"{name} is too large: more than {MOST_YAML_VALUES:,} values once its aliases are written out."
            )


def load_xml(data: bytes, name: str) -> Element:
    """The root element, with namespaces dropped from the tags. Entities are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    require_size(len(data), name, MOST_XML_BYTES)
    text = re.sub(r"\A<\?xml[^>]*>", "", decode_text(data, name).lstrip())
    if text.count("<") > MOST_XML_TAGS:
        raise InputError(f"{name} is too large: it has more than {MOST_XML_TAGS:,} XML tags.")
    if "<!ATTLIST" in text:
        raise InputError(f"{name} declares XML attribute defaults, which are not read, for safety.")
    try:
        root: Element = ElementTree.fromstring(_with_prefixes_declared(text))
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not read, for safety.") from None
    except ParseError as error:
        raise InputError(f"{name} is not well-formed XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _with_prefixes_declared(text: str) -> str:
    """Exports often use xsi: or gx: without declaring it, and leave a bare & in a name."""
    used = set(re.findall(r"<(\w{1,20}):\w", text)) | set(re.findall(r"\s(\w{1,20}):\w{1,40}=[\"']", text))
    root = re.search(
        r"<[A-Za-z][\w:.-]*(?=([^>]*))",
        re.sub(r"<!--.*?-->", lambda c: " " * len(c[0]), text[:20_000], flags=re.DOTALL),
    )
    if root is None:
        return text
    missing = sorted(prefix for prefix in used - {"xml", "xmlns"} if f"xmlns:{prefix}" not in root[1])[:20]
    declared = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in missing)
    return re.sub(r"&(?=\s)", "&amp;", text[: root.end()] + declared + text[root.end() :])


class Archive:
    """A zip file in memory. `sizes` maps each member to its unpacked bytes, which reading never exceeds."""

    def __init__(self, data: bytes, name: str, most_bytes: int = MOST_BYTES) -> None:
        require_size(len(data), name)
        self.name = name
        if data.count(b"PK\x01\x02") > MOST_ZIP_MEMBERS:
            raise InputError(f"{name} holds more than {MOST_ZIP_MEMBERS:,} files.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS:
            raise InputError(f"{name} is a damaged or incomplete zip file.") from None
        members = [m for m in self._zip.infolist() if not (m.is_dir() or m.filename.startswith("__MACOSX/"))]
        # Python unpacks the other methods without a bound on memory.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError(f"{name} uses an unusual compression; unpack it first.")
        self.sizes = {member.filename: member.file_size for member in members}
        require_size(sum(self.sizes.values()), f"{name}, once unpacked,", most_bytes)

    def chunks(self, member: str) -> Iterator[bytes]:
        try:
            with self._zip.open(member) as file:
                while chunk := file.read(1 << 18):
                    yield chunk
        except (*_ZIP_ERRORS, KeyError):
            raise InputError(
                f"{self.name} is damaged or locked: {quoted(member)} cannot be unpacked."
            ) from None

    def read(self, member: str) -> bytes:
        return b"".join(self.chunks(member))


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_old_workbook(data: bytes) -> bool:
    return data.startswith(b"\xd0\xcf\x11\xe0")


def is_netcdf(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def is_geopackage(data: bytes) -> bool:
    return data.startswith(b"SQLite format 3\0")


def is_drawing(data: bytes) -> bool:
    """DXF, as text or binary."""
    return bool(
        re.match(rb"(\xef\xbb\xbf)?(\s*999\r?\n.*\n)*\s*0\s*\nSECTION\s|AutoCAD Binary DXF", data[:2000])
    )


def gunzip(data: bytes, name: str) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except _ZIP_ERRORS:
        raise InputError(f"{name} is a damaged or incomplete gzip file.") from None
    if len(unpacked) > MOST_BYTES:
        raise InputError(
            f"{name} is too large: it unpacks to more than the limit of {MOST_BYTES / 1e6:g} MB."
        )
    return unpacked
