"""What every part of a study shares.

A study keeps what was typed, even where it makes no sense yet. Meaning is checked when a method's
problem is built from it, so a bad value costs a message and nothing that was entered.
"""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import wraps
from typing import Annotated, Any, Self, get_args
from weakref import WeakKeyDictionary, ref

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError, field_validator
from pydantic.fields import FieldInfo

from engine.errors import InputError, PathError

LARGEST_NUMBER = 1e15
Name = Annotated[str, StringConstraints(max_length=200)]
Text = Annotated[str, StringConstraints(max_length=2000)]


class Settings(BaseModel):
    """Frozen and hashable, so use tuples; a field added later needs a default for older files to open.

    Every field has a description, which is its help on the pages and its line in the reference of the study file.
    """

    __slots__ = ("_memory",)
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _cannot_overflow(cls, value: Any) -> Any:
        if isinstance(value, (int, float)) and abs(value) > LARGEST_NUMBER:
            raise ValueError(f"The number is past the limit of {LARGEST_NUMBER:g}")
        return value

    def changed(self, **changes: Any) -> Self:
        """A checked copy with some fields replaced."""
        try:
            return self.model_validate({**dict(self), **changes})
        except ValidationError as error:
            first = error.errors()[0]
            if first["type"] == "extra_forbidden":
                raise self._no_field(
                    ".".join(name for name in first["loc"] if isinstance(name, str))
                ) from None
            raise InputError(explain(error)) from None

    def at(self, path: str) -> Any:
        """The value at a dotted path, such as "wind.shape"."""
        value: Any = self
        try:
            for name in path.split("."):
                value = getattr(value, name)
        except AttributeError:
            raise self._dead_end(path) from None
        return value

    def changed_at(self, path: str, value: Any) -> Self:
        """A checked copy with the value at a dotted path replaced."""
        parts: list[tuple[Any, str]] = []
        inner: Any = self
        for name in path.split("."):
            if not isinstance(inner, Settings) or name not in type(inner).model_fields:
                raise self._dead_end(path)
            parts.append((inner, name))
            inner = getattr(inner, name)
        for part, name in reversed(parts):
            value = part.changed(**{name: value})
        return value

    def _dead_end(self, path: str) -> PathError:
        names, known = path.split("."), dict(fields_within(type(self)))
        value: Any = self
        for depth, name in enumerate(names[:-1], 1):
            value, outer = getattr(value, name, ()), ".".join(names[:depth])
            if outer in known and isinstance(value, tuple):
                return PathError(
                    f"“{outer}” is a list, which a dotted path cannot enter. Read or replace it whole."
                )
            if value is None and path in known:
                return PathError(
                    f"“{outer}” is not set up, so “{path}” has no value. Set it up first, as in "
                    f'changed_at("{outer}", {{}}), with its fields in the braces.'
                )
        return self._no_field(path)

    def _no_field(self, path: str) -> PathError:
        known = [each for each, _ in fields_within(type(self))]
        # A right name in the wrong place, such as "price_per_mwh" alone, is likelier meant than a like spelling.
        misplaced = [each for each in known if each.endswith(f".{path}")]
        path = path[:200]
        last_names = {each.rpartition(".")[2]: each for each in reversed(known)}
        near = (
            sorted(misplaced, key=len)
            or get_close_matches(path, known, 1, 0.7)
            or [last_names[name] for name in get_close_matches(path.rpartition(".")[2], last_names, 1, 0.5)]
        )
        return PathError(f"There is no field “{path}”." + (f" Did you mean “{near[0]}”?" if near else ""))


def part_in(annotation: Any) -> type[Settings] | None:
    """The part of a study that a field of this type holds, be it optional or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    return next(filter(None, map(part_in, get_args(annotation))), None)


def description_at(part: type[Settings], path: str) -> str:
    name, _, rest = path.partition(".")
    field = part.model_fields[name]
    if not rest:
        return field.description or ""
    inner = part_in(field.annotation)
    assert inner, f"{name} has no fields"
    return description_at(inner, rest)


def fields_within(part: type[Settings]) -> Iterator[tuple[str, FieldInfo]]:
    """Every field at any depth, with its dotted path. The fields of a list's items follow the list's name."""
    for name, field in part.model_fields.items():
        yield name, field
        if inner := part_in(field.annotation):
            yield from ((f"{name}.{path}", each) for path, each in fields_within(inner))


class _Memory(dict[Callable[..., Any], Any]):
    """What was worked out from one part. Equal parts share it."""


_MEMORIES: WeakKeyDictionary[Settings, ref[_Memory]] = WeakKeyDictionary()


def _memory_of(part: Settings) -> _Memory:
    """The part alone holds it. In a table of the module, a result that refers to a part would keep both for ever."""
    if (memory := getattr(part, "_memory", None)) is None:
        if (shared := _MEMORIES.get(part)) is None or (memory := shared()) is None:
            _MEMORIES[part] = ref(memory := _Memory())
        object.__setattr__(part, "_memory", memory)
    return memory


def once_per_part[Part: Settings, Resolved](
    resolve: Callable[[Part], Resolved],
) -> Callable[[Part], Resolved]:
    """Remembers a result for as long as some study holds that part."""

    @wraps(resolve)
    def remembered(part: Part) -> Resolved:
        memory = _memory_of(part)
        if (found := memory.get(resolve)) is None:
            found = memory[resolve] = resolve(part)
        return found

    return remembered


@once_per_part
def token_of(part: Settings) -> object:
    """Stands for a large part in a key. The opening example lasts, so its keys must hold no visitor's data."""
    return object()


def explain(error: ValidationError) -> str:
    first = error.errors()[0]
    place = ".".join(str(part)[:60] for part in first["loc"])
    reason = first["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{place}: {reason}." if place else f"{reason}."
