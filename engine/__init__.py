"""The engine. The names here, which `windplan` gives too, keep working in later releases; its submodules may change."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.errors import InputError, NoSolutionError, WindplanError
from engine.version import VERSION as __version__

if TYPE_CHECKING:
    from engine.questions.answer import Answer
    from engine.questions.registry import solve
    from engine.study.examples import example
    from engine.study.file import save_study
    from engine.study.model import Study

__all__ = [
    "Answer",
    "InputError",
    "NoSolutionError",
    "Study",
    "WindplanError",
    "__version__",
    "example",
    "open_study",
    "save_study",
    "solve",
]

# Loaded on first use, so that `windplan --help` and the dashboard's start do not wait for them.
_MODULES = {
    "Answer": "questions.answer",
    "solve": "questions.registry",
    "example": "study.examples",
    "save_study": "study.file",
    "Study": "study.model",
}


# In quotes, or `inspect.signature` would look for a name that is loaded late.
def open_study(data: bytes | str | PathLike[str]) -> "Study":  # noqa: UP037
    """Reads a study that this or any earlier release saved, from the path of its file or from the file's bytes."""
    # The reader itself takes only bytes, so that no text from a visitor can name a file on a server.
    from engine.study import file

    if isinstance(data, (bytes, bytearray)):
        return file.open_study(data)
    if not isinstance(data, (str, PathLike)):
        raise InputError(f"open_study takes a path or bytes, not {type(data).__name__}.")
    if isinstance(data, str) and data.lstrip().startswith("{") and data.rstrip().endswith("}"):
        raise InputError("open_study takes text as a path. For a study's JSON, pass text.encode().")
    try:
        with Path(data).expanduser().open("rb") as opened:
            contents = opened.read(file.MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"The study “{str(data)[:200]}” cannot be read: {reason}.") from None
    return file.open_study(contents)


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(f"engine.{_MODULES[name]}"), name)
